package network

import "time"

// PlannedFinishes returns the day on which each activity that is not done finishes in the plan.
func (m Model) PlannedFinishes() (map[string]string, error) {
	var marks []int32
	for i, a := range m.Activities {
		if !m.origin.timing(a.ID).Done {
			marks = append(marks, int32(i))
		}
	}
	p, err := m.asPlanned().solve(marks)
	if err != nil {
		return nil, err
	}
	days := map[string]string{}
	for id, finish := range p.finishes {
		days[id] = p.timeline.date(finish).Format(time.DateOnly)
	}
	return days, nil
}
