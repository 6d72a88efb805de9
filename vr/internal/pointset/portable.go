//go:build !amd64 || purego

package pointset

func (s *scramble) fill(dst []float64, offsets []uint8) { s.fillGo(dst, offsets) }

func (g grid) pass(cells []uint32, down, along uint32) { g.passGo(cells, down, along) }
