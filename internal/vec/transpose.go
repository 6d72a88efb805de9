package vec

// Transpose copies that many rows and columns of src, whose rows start stride values apart,
// to dst, column after column. The two must not overlap. It panics if either is too short.
func Transpose(dst, src []float64, rows, columns, stride int) {
	if rows > 0 && columns > 0 {
		_, _ = src[(rows-1)*stride+columns-1], dst[rows*columns-1]
		transpose(dst, src, rows, columns, stride)
	}
}

func transposeGo(dst, src []float64, rows, columns, stride int) {
	for j := range columns {
		to, from := dst[j*rows:][:rows], src[j:]
		for i := range to {
			to[i] = from[i*stride]
		}
	}
}
