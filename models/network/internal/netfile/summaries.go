package netfile

import (
	"slices"
	"strconv"

	"github.com/desrun/desrun/internal/textutil"
)

// addSummaryMilestones gives each summary that is linked, or lies in one that is, a
// milestone before its tasks and one after them.
func (r *reader) addSummaryMilestones(p *Project) {
	gate := func(t *task, id string) int {
		for id != t.id && r.byID[id] != nil {
			id += "_"
		}
		a := Activity{ID: id, Name: t.name, Place: r.ids.Place(t.row)}
		if p.Resources != nil {
			a.Demands = make([]int, len(p.Resources))
		}
		p.Activities = append(p.Activities, a)
		return len(p.Activities) - 1
	}
	for _, t := range r.tasks {
		within := t.parent != nil && t.parent.hasMilestones
		if t.hasMilestones = t.children != nil && (t.linked || within); t.hasMilestones {
			id := t.id
			if id == "" {
				id = "row" + strconv.Itoa(t.row.Number)
			}
			t.start, t.finish = gate(t, id+".start"), gate(t, id)
			p.Links = append(p.Links, Link{From: t.start, To: t.finish})
			r.Notef("a linked summary became two milestones, ID.start before its tasks and ID after them")
		}
		if within && t.start >= 0 {
			p.Links = append(p.Links, Link{From: t.parent.start, To: t.start}, Link{From: t.finish, To: t.parent.finish})
		}
	}
}

// ends returns the activities that a link joins.
func (l link) ends() (from, to int, err error) {
	if l.to.children != nil && (l.kind == FF || l.kind == SF) {
		return 0, 0, l.errorf("a link cannot hold back the finish of summary %s; link to its last task", textutil.Quote(l.to.id))
	}
	if l.kind == FS || l.kind == FF {
		return l.from.finish, l.to.start, nil
	}
	first := l.from.firstTask()
	if first == nil {
		return 0, 0, l.errorf("summary %s has no one task that starts it; link from one of its tasks", textutil.Quote(l.from.id))
	}
	return first.start, l.to.start, nil
}

// firstTask returns the activity whose start is t's. A summary starts with its
// earliest task, which links can express only if it is always the same one.
func (t *task) firstTask() *task {
	if t.children == nil {
		return t
	}
	if t.first != nil {
		return t.first
	}
	var heads []*task
	for _, child := range t.children {
		if child.start < 0 || slices.ContainsFunc(child.before, t.holds) {
			continue
		}
		if child.before == nil && child.children == nil { // nothing can start sooner
			heads = []*task{child}
			break
		}
		heads = append(heads, child)
	}
	if len(heads) == 1 {
		t.first = heads[0].firstTask()
	}
	return t.first
}
