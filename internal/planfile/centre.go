package planfile

import (
	"bytes"
	"path/filepath"
	"strings"

	"github.com/desrun/desrun/internal/table"
)

// IsTOML reports whether a call centre's file is in TOML, and so no table.
func IsTOML(src table.Source) bool {
	return strings.EqualFold(filepath.Ext(src.Name), ".toml") || !src.IsWorkbook() && bytes.Contains(src.Data, []byte("[[queue]]"))
}
