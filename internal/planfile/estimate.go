package planfile

import (
	"math"
	"slices"

	"github.com/desrun/desrun/dist"
	"github.com/desrun/desrun/dist/fit"
	"github.com/desrun/desrun/internal/textutil"
)

// estimateHandleTimes takes them from a log. A period's own mean is noisy, so it is drawn towards the
// day's as far as the analysis of variance says that periods do not differ.
func (a *averager) estimateHandleTimes() {
	if !a.file.given["aht"] {
		return
	}
	var all cell
	periods := make([]cell, len(a.Calls))
	for _, x := range a.records {
		times := cell{Handled: x.handled, Mean: x.aht, Squares: x.squares}
		all.merge(times)
		periods[x.period].merge(times)
	}
	if all.Handled == 0 {
		a.AHT = slices.Repeat([]float64{a.borrowAHT()}, len(periods))
		return
	}
	a.AHT = slices.Repeat([]float64{all.Mean}, len(periods))
	var within, groups, sizes float64
	for _, p := range periods {
		within, groups, sizes = within+p.Squares, groups+min(p.Handled, 1), sizes+float64(p.Handled*p.Handled)
	}
	const fewest = 100
	if all.Handled-groups < fewest {
		a.warnf("the mean handle time, %.4g s, rests on only %s", all.Mean, textutil.Count(int(all.Handled), "call"))
		return
	}
	noise := within / (all.Handled - groups)
	// The ratio of mean squares has mean 1 and variance about 2/(groups-1) if periods do not differ.
	if between := (all.Squares - within) / (groups - 1); groups > 1 && between > noise*(1+3*math.Sqrt(2/(groups-1))) {
		signal := (between - noise) * (groups - 1) / (all.Handled - sizes/all.Handled)
		for i, p := range periods {
			if p.Handled > 0 {
				a.AHT[i] += float64((p.Mean - all.Mean) * (signal / (signal + noise/p.Handled)))
			}
		}
	}
	shape := "as exponential times do"
	if cv := math.Sqrt(noise) / all.Mean; math.Abs(cv-1) > max(0.1, 3/math.Sqrt(all.Handled)) {
		a.HandleCV, shape = max(math.Round(100*cv)/100, 0.01), "so they are taken to be lognormal"
	}
	a.notef("the %.0f handle times have mean %.4g s and vary by %.4g s, %s", all.Handled, all.Mean, math.Sqrt(noise), shape)
}

// waits are how long a queue's callers waited. A call that was answered only shows that the
// caller's patience was longer: it is censored.
type waits struct {
	fit.Sample
	// Of the callers who hung up, and of the others.
	abandoned, others struct{ calls, known int }
}

func (w *waits) add(c call) {
	if c.outcome == unknownOutcome {
		return
	}
	group := &w.others
	if c.outcome == abandoned {
		group = &w.abandoned
	}
	if group.calls++; !(c.wait >= 0 && c.wait <= fullDay) {
		return
	}
	const shortest = 0.25 // of a wait that is logged as 0 s
	if group.known++; c.wait > 0 || c.outcome == abandoned {
		w.Values, w.Censored = append(w.Values, max(c.wait, shortest)), append(w.Censored, c.outcome != abandoned)
	}
}

func (w *waits) merge(v waits) {
	w.Values, w.Censored = append(w.Values, v.Values...), append(w.Censored, v.Censored...)
	w.abandoned.calls, w.abandoned.known = w.abandoned.calls+v.abandoned.calls, w.abandoned.known+v.abandoned.known
	w.others.calls, w.others.known = w.others.calls+v.others.calls, w.others.known+v.others.known
}

// patience is what a log shows of it.
type patience struct {
	Abandoned    int
	Mean         float64 // of an exponential; 0 if it cannot be estimated
	Shape, Scale float64 // of a Weibull, if that is clearly better
}

func (w waits) patience() patience {
	p := patience{Abandoned: w.abandoned.calls}
	// A blank wait of an answered call may be none, but a caller who hung up did wait.
	if p.Abandoned == 0 || 10*w.abandoned.known < 9*w.abandoned.calls || w.others.known == 0 {
		return p
	}
	for _, wait := range w.Values {
		p.Mean += wait
	}
	p.Mean /= float64(w.abandoned.known)

	const fewest, most = 100, 50_000
	var some fit.Sample
	ended := 0.0
	for i := 0; i < len(w.Values); i += 1 + len(w.Values)/most {
		if some.Values, some.Censored = append(some.Values, w.Values[i]), append(some.Censored, w.Censored[i]); !w.Censored[i] {
			ended++
		}
	}
	if ended < fewest {
		return p
	}
	weibull, err := some.Family("weibull")
	if err != nil {
		return p
	}
	shape, _ := dist.Arg(weibull, "shape") // a Weibull has both
	scale, _ := dist.Arg(weibull, "scale")
	// Times in whole seconds bend the shape a little. Far from 1, its mean says nothing.
	if distance := math.Abs(math.Log(shape)); distance > max(0.15, 3/math.Sqrt(ended)) && distance < 2 && weibull.Mean() < maxValue {
		p.Shape, p.Scale = math.Round(1000*shape)/1000, max(math.Round(10*scale)/10, 0.1)
	}
	return p
}

func (a *averager) usePatience() {
	all := a.file.log.Patience
	p := all[len(all)-1]
	if a.queue != allQueues {
		p = all[a.queue]
	}
	a.Patience, a.PatienceShape, a.PatienceScale = p.Mean, p.Shape, p.Scale
	const rough = 30
	callers := textutil.Count(p.Abandoned, "caller")
	switch {
	case p.Abandoned == 0:
	case p.Mean == 0:
		a.warnf("%s hung up, but the log lacks the waits that would show their patience, so nobody hangs up in the model; "+
			"add --column wait=HEADER, or --set 'patience=exp(mean=SECONDS)'", callers)
	case p.Abandoned < rough:
		a.warnf("the mean patience, %.4g s, rests on only %s who hung up; --set patience=none does without it", p.Mean, callers)
	case p.Shape > 0:
		a.notef("patience is %s, from %s who hung up and the waits of those who did not", a.PatienceDist(), callers)
	default:
		a.notef("the mean patience is %.4g s, from %s who hung up and the waits of those who did not", p.Mean, callers)
	}
}
