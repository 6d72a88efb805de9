package des

// A buffer is what a store and a container have in common.
type buffer struct {
	contents level
	getters  queue
	putters  queue
	start    float64 // of the statistics
}

// LevelStats describes a store or a container since the run began, or since it
// was made or its ResetStats was called. All are averages over time.
type LevelStats struct {
	MeanLevel                float64 // of items, or of contents
	MeanGetters, MeanPutters float64 // that wait
}

func (b *buffer) stats(now float64) LevelStats {
	return LevelStats{
		MeanLevel:   b.contents.mean(b.start, now),
		MeanGetters: b.getters.length.mean(b.start, now),
		MeanPutters: b.putters.length.mean(b.start, now),
	}
}

func (b *buffer) restart(now float64) {
	b.start = now
	b.contents.restart(now)
	b.getters.length.restart(now)
	b.putters.length.restart(now)
}

func (b *buffer) reset(s *Sim) {
	b.getters.reset(s)
	b.putters.reset(s)
	b.contents, b.start = level{}, 0
}
