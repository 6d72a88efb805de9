package randstream

// maxReported bounds the indices whose first reads are reported, and so the memory for them.
const maxReported = 1 << 22

// firstReads remembers which draws the model has seen in this run.
type firstReads struct {
	report func(uniform, variate float64)
	read   []uint64 // a bit for each index
	shown  int      // History may have shown all indices below this
}

// OnFirstRead has f called when a run first reads a draw, before the model gets it. So
// whatever f can see of the model is independent of that draw. Call it between runs.
//
// It does nothing for a stream of one draw. It leaves out the later draws of AtDraw,
// indices from 4,194,304 on, and all reads under [Set.Watch]. f must not read the streams.
func (s *Stream) OnFirstRead(f func(uniform, variate float64)) {
	if s.slot < 0 {
		s.first = &firstReads{report: f}
	}
}

// report returns a draw, and reports it if it is new. The stream keeps nothing at
// hand meanwhile, so that every read comes this way and other streams pay nothing.
func (s *Stream) report(i int) (u, x float64) {
	if uint(i-s.base) >= uint(len(s.bufX)) {
		s.load(i, i)
		s.u, s.x = nil, nil
	}
	u, x = s.bufU[i-s.base], s.bufX[i-s.base]
	f := s.first
	if i < f.shown || i >= maxReported {
		return u, x
	}
	word, bit := i>>6, uint64(1)<<(i&63)
	if word >= len(f.read) {
		f.read = append(f.read, make([]uint64, word+1-len(f.read))...)
	}
	if f.read[word]&bit == 0 {
		f.read[word] |= bit
		f.report(u, x)
	}
	return u, x
}
