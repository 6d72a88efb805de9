package multiskill

import (
	"fmt"

	"github.com/desrun/desrun/internal/table"
	"github.com/desrun/desrun/model"
)

// Load implements [model.Loader]. The file is a centre in TOML. What it leaves out
// is neutral, except that the threshold comes from m.
func (m Model) Load(file model.File) (model.Model, error) {
	src := table.Source(file)
	loaded, err := readTOML(src, m.Threshold)
	if err != nil {
		return nil, fmt.Errorf("%s: %w", src.Label(), err)
	}
	return loaded, nil
}
