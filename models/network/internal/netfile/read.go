package netfile

import (
	"fmt"
	"path/filepath"
	"strings"

	"github.com/desrun/desrun/internal/table"
)

// Limits on a project, far above real use.
const (
	maxActivities = 500_000
	maxLinks      = 5_000_000
	maxDemands    = 10_000_000 // activities times resources
	maxResources  = 1000
	maxAmount     = 1e12 // a duration or lag
	maxUnits      = 1e9  // of a resource
)

// Read reads a project. It tells the formats apart by their contents, and only
// then by the extensions .sm and .rcp.
func Read(src table.Source) (Project, error) {
	if src.IsWorkbook() {
		return readTable(src)
	}
	text, notes, err := src.Text()
	if err != nil {
		return Project{}, err
	}
	read := formatOf(text, strings.ToLower(filepath.Ext(src.Name)))
	if read == nil {
		return readTable(src)
	}
	if len(src.Columns)+len(src.Where) > 0 {
		return Project{}, fmt.Errorf("%s: a PSPLIB or Patterson file has no named columns; leave out --column and --where", src.Label())
	}
	p, err := read(&scanner{name: src.Label(), rest: text})
	if err != nil {
		return Project{}, err
	}
	p.Notes = append(p.Notes, notes...)
	return p, nil
}

// formatOf returns the reader of a benchmark format, or nil for a table.
func formatOf(text, extension string) func(*scanner) (Project, error) {
	top := text[:min(len(text), 4096)]
	switch {
	case strings.Contains(top, precedenceTitle) || extension == ".sm" || extension == ".mm":
		return readPSPLIB
	case strings.Trim(top, "0123456789 \t\n") == "" || extension == ".rcp":
		return readPatterson
	}
	return nil
}

func fixed(x float64) Duration { return Duration{Optimistic: x, Likely: x, Pessimistic: x} }
