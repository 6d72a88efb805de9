package des

// A heap is a binary heap of entries. container/heap would box each of them.
type heap []entry

func (h *heap) push(x entry) {
	*h = append(*h, x)
	h.siftUp(len(*h)-1, x)
}

// pop removes the first entry, and returns a slice of it that is valid until the next push.
func (h *heap) pop() []entry {
	s, last := *h, len(*h)-1
	first, i := s[0], 0
	// The last entry mostly belongs near the bottom, so the gap goes all the way down first.
	for child := 1; child < last; child = 2*i + 1 {
		if child+1 < last && s[child+1].before(s[child].when, s[child].key) {
			child++
		}
		s[i], i = s[child], child
	}
	h.siftUp(i, s[last])
	s[last], *h = first, s[:last]
	return s[last:]
}

// siftUp puts x in the free place i, or as far up as x belongs.
func (h *heap) siftUp(i int, x entry) {
	s := *h
	for ; i > 0 && x.before(s[(i-1)/2].when, s[(i-1)/2].key); i = (i - 1) / 2 {
		s[i] = s[(i-1)/2]
	}
	s[i] = x
}
