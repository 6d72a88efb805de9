package output

import (
	"encoding/json"
	"fmt"
	"io"

	"github.com/desrun/desrun/experiment"
)

// jsonFormat is the version of the JSON. Fields may be added without raising it.
const jsonFormat = 1

type jsonStudy struct {
	Format        int            `json:"format"`
	Model         string         `json:"model"`
	Seed          uint64         `json:"seed"`
	Level         float64        `json:"level"`
	Reps          int64          `json:"reps"`
	Units         int64          `json:"units"`
	PilotRuns     int64          `json:"pilot_runs"`
	EffectiveRuns Number         `json:"effective_runs"`
	Seconds       float64        `json:"seconds"`
	Partial       bool           `json:"partial"`
	Metric        string         `json:"metric"`
	Plugins       []string       `json:"plugins"`
	Command       []string       `json:"command"`
	Scenarios     []jsonScenario `json:"scenarios"`
	Inputs        []string       `json:"inputs"`
	Notes         []jsonNote     `json:"notes"`
	Warnings      []string       `json:"warnings"`
	Ranking       *jsonRanking   `json:"ranking,omitempty"`
	Orders        []jsonOrder    `json:"orders,omitempty"`
	Forecast      *jsonForecast  `json:"forecast,omitempty"`
	Estimates     []jsonEstimate `json:"estimates"`
}

type jsonScenario struct {
	Name       string            `json:"name"`
	Parameters map[string]string `json:"parameters,omitempty"`
}

type jsonNote struct {
	Plugin string            `json:"plugin"`
	Text   string            `json:"text"`
	Values map[string]Number `json:"values,omitempty"`
}

type jsonRanking struct {
	Highest []string `json:"could_be_highest"`
	Lowest  []string `json:"could_be_lowest"`
}

type jsonOrder struct {
	Scenario string `json:"scenario"`
	Metric   string `json:"metric"`
	Param    string `json:"param"`
	Order    Number `json:"order"`
}

type jsonEstimate struct {
	Kind      experiment.Kind `json:"kind"`
	Scenario  string          `json:"scenario"`
	Metric    string          `json:"metric"`
	Param     string          `json:"param,omitempty"`
	Delta     float64         `json:"delta,omitempty"`
	Q         float64         `json:"q,omitempty"`
	Estimate  Number          `json:"estimate"`
	Date      string          `json:"date,omitempty"`
	StdError  Number          `json:"std_error"`
	Low       Number          `json:"low"`
	High      Number          `json:"high"`
	VRF       Number          `json:"vrf"`
	VRFLow    Number          `json:"vrf_low"`
	VRFHigh   Number          `json:"vrf_high"`
	JointLow  *Number         `json:"joint_low,omitempty"`
	JointHigh *Number         `json:"joint_high,omitempty"`
	Reference *jsonReference  `json:"reference,omitempty"`
	Controls  []jsonControl   `json:"controls,omitempty"`
}

type jsonReference struct {
	Label string `json:"label"`
	Value Number `json:"value"`
}

type jsonControl struct {
	Name        string `json:"name"`
	Coefficient Number `json:"coefficient"`
	AddedR2     Number `json:"added_r2"`
	Pays        bool   `json:"pays"`
}

func (s Study) writeJSON(w io.Writer) error {
	doc := jsonStudy{
		Format: jsonFormat, Model: s.Model, Seed: s.Seed, Level: s.Level, Reps: s.Reps, Units: s.Units,
		PilotRuns: s.PilotRuns, EffectiveRuns: Number(s.EffectiveRuns), Seconds: s.Elapsed.Seconds(), Partial: s.Partial,
		Metric: s.Metric, Plugins: list(s.Plugins), Command: list(s.Command), Scenarios: s.jsonScenarios(),
		Inputs: list(s.Inputs), Notes: []jsonNote{}, Warnings: list(s.Warnings), Forecast: s.Forecast.json(), Estimates: s.jsonEstimates(),
	}
	for _, n := range s.Notes {
		note := jsonNote{Plugin: n.Plugin, Text: n.Text, Values: map[string]Number{}}
		for name, v := range n.Values {
			note.Values[name] = Number(v)
		}
		doc.Notes = append(doc.Notes, note)
	}
	if s.Ranking != nil {
		doc.Ranking = &jsonRanking{s.Ranking.Highest, s.Ranking.Lowest}
	}
	for _, o := range s.Orders {
		doc.Orders = append(doc.Orders, jsonOrder{o.Scenario, o.Metric, o.Param, Number(o.Order)})
	}
	object, err := json.Marshal(doc)
	if err != nil {
		return err
	}
	for _, extra := range s.Extras {
		object = fmt.Appendf(object[:len(object)-1], ",%q:%s}", extra.Key, extra.JSON)
	}
	return WriteJSON(w, json.RawMessage(object))
}

// WriteJSON writes a document as every command does.
func WriteJSON[T any](w io.Writer, document T) error {
	encoder := json.NewEncoder(w)
	encoder.SetIndent("", "  ")
	return encoder.Encode(document)
}

// list returns a slice that is [] and not null in JSON.
func list(s []string) []string { return append([]string{}, s...) }

func (s Study) jsonScenarios() []jsonScenario {
	all := make([]jsonScenario, len(s.Scenarios))
	for i, name := range s.Scenarios {
		all[i] = jsonScenario{Name: name, Parameters: map[string]string{}}
		if i < len(s.Parameters) {
			for _, p := range s.Parameters[i] {
				all[i].Parameters[p.Name] = p.Value
			}
		}
	}
	return all
}

func (s Study) jsonEstimates() []jsonEstimate {
	all := make([]jsonEstimate, len(s.Estimates))
	for i, e := range s.Estimates {
		j := jsonEstimate{
			Kind: e.Kind, Scenario: e.Scenario, Metric: e.Metric, Param: e.Param, Delta: e.Delta, Q: e.Q, Date: s.date(e),
			Estimate: Number(e.Estimate), StdError: Number(e.StdError), Low: Number(e.Low), High: Number(e.High),
			VRF: Number(e.VRF), VRFLow: Number(e.VRFLow), VRFHigh: Number(e.VRFHigh),
		}
		if e.Kind == experiment.KindDifference && s.Ranking != nil {
			j.JointLow, j.JointHigh = new(Number(e.JointLow)), new(Number(e.JointHigh))
		}
		if r := s.Reference(e.Scenario, e.Metric); r != nil && e.Kind == experiment.KindMean {
			j.Reference = &jsonReference{r.Label, Number(r.Value)}
		}
		for _, c := range e.Controls {
			j.Controls = append(j.Controls, jsonControl{c.Name, Number(c.Coefficient), Number(c.AddedR2), c.Pays})
		}
		all[i] = j
	}
	return all
}
