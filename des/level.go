package des

// A level is a quantity that changes in steps, with its integral over time.
type level struct {
	value   float64
	area    float64
	changed float64 // the time up to which area counts
}

func (l *level) add(delta, now float64) {
	l.area = l.integral(now)
	l.value += delta
	l.changed = now
}

func (l *level) set(value, now float64) {
	l.area, l.value, l.changed = l.integral(now), value, now
}

func (l *level) integral(now float64) float64 {
	// The conversion forbids a fused multiply-add, which only some processors have.
	return l.area + float64(l.value*(now-l.changed))
}

// mean returns the average since start, when the area was last 0.
func (l *level) mean(start, now float64) float64 {
	switch {
	case now == start:
		return l.value
	case now < start: // the runner has left everything out
		return 0
	}
	return l.integral(now) / (now - start)
}

// restart sets the area to 0 at the time from, unless that is infinite.
func (l *level) restart(from float64) {
	if from <= Forever {
		l.area, l.changed = 0, from
	}
}

// ratio returns 0 where there is nothing to divide by.
func ratio(a, b float64) float64 {
	if b == 0 {
		return 0
	}
	return a / b
}
