package vec

// A Matrix is rows of values, each of which starts Stride values after the last.
type Matrix struct {
	Values []float64
	Stride int
}

// Transpose copies that many rows and columns of src to the columns and rows of dst.
// The two must not overlap. It panics if either is too short.
func Transpose(dst, src Matrix, rows, columns int) {
	if rows > 0 && columns > 0 {
		_, _ = src.Values[(rows-1)*src.Stride+columns-1], dst.Values[(columns-1)*dst.Stride+rows-1]
		transpose(dst, src, rows, columns)
	}
}

func transposeGo(dst, src Matrix, rows, columns int) {
	for j := range columns {
		to, from := dst.Values[j*dst.Stride:][:rows], src.Values[j:]
		for i := range to {
			to[i] = from[i*src.Stride]
		}
	}
}
