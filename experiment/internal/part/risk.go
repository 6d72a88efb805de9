package part

import "sort"

// A Risk is a rare cell of a stream's uniforms, with its effect on a run.
type Risk struct {
	Stream string `json:"stream"`
	Group  int    `json:"group,omitempty"` // of the scenarios that read these uniforms
	// Edges rise, and bound the cell's intervals two by two.
	Edges []float64 `json:"edges"`
	Draws float64   `json:"draws"` // from the stream in a typical run
	// Effect is the mean change that one draw in the cell makes to each [Adjustment]'s
	// column, and Probes that in each forced run for the adjusted outputs, which
	// come first. Both are empty if it was not measured, and Failure may say why.
	Effect  []float64   `json:"effect,omitempty"`
	Probes  [][]float64 `json:"probes,omitempty"`
	Failure string      `json:"failure,omitempty"`
	// Unread says that none of those runs took a draw from the stream.
	Unread bool `json:"unread,omitempty"`
}

// An Adjustment makes column To from column From: less each risk's effect for every
// draw in its cell, plus the expectation of that. So the two have the same mean.
// A control is adjusted in place.
type Adjustment struct {
	From int `json:"from"`
	To   int `json:"to"`
}

// Chance returns that of one draw to lie in the cell.
func (r *Risk) Chance() (sum float64) {
	for i := 1; i < len(r.Edges); i += 2 {
		sum += r.Edges[i] - r.Edges[i-1]
	}
	return sum
}

// Rate returns how many draws of a run are expected in the cell.
func (r *Risk) Rate() float64 { return r.Chance() * r.Draws }

// Contains reports whether a uniform lies in the cell.
func (r *Risk) Contains(u float64) bool {
	return u > r.Edges[0] && u <= r.Edges[len(r.Edges)-1] && sort.SearchFloat64s(r.Edges, u)%2 == 1
}

// At returns the uniform that lies a share of the way through the cell.
func (r *Risk) At(share float64) float64 {
	left, i := share*r.Chance(), 0
	for ; i+2 < len(r.Edges) && left > r.Edges[i+1]-r.Edges[i]; i += 2 {
		left -= r.Edges[i+1] - r.Edges[i]
	}
	return r.Edges[i] + left
}
