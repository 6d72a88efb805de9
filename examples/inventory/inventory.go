package main

import (
	"fmt"

	"github.com/desrun/desrun/des"
	"github.com/desrun/desrun/dist"
	"github.com/desrun/desrun/model"
	"github.com/desrun/desrun/randstream"
)

// Inventory is reviewed each month. If the position (stock, plus what is on
// order, less the backlog) is below Reorder, an order brings it up to Target.
type Inventory struct {
	Reorder, Target, Months                       int
	OrderCost, ItemCost, HoldingCost, BacklogCost float64
	Gap, Size, Lead                               dist.Dist
}

func (v Inventory) Params() (model.Model, []model.Param) {
	return &v, []model.Param{
		model.Int("s", &v.Reorder, "items", "order when the position is below this"),
		model.Int("S", &v.Target, "items", "order up to this, which is also the first stock").AtLeast(0),
		model.Int("months", &v.Months, "", "length of a run").AtLeast(1),
		model.Float("order_cost", &v.OrderCost, "", "cost of placing an order").AtLeast(0),
		model.Float("item_cost", &v.ItemCost, "", "cost of each item ordered").AtLeast(0),
		model.Float("holding_cost", &v.HoldingCost, "", "cost of an item in stock for a month").AtLeast(0),
		model.Float("backlog_cost", &v.BacklogCost, "", "cost of an item owed for a month").AtLeast(0),
		model.Dist("gap", &v.Gap, "months", "time between customers").AtLeast(0),
		model.Dist("size", &v.Size, "items", "what a customer asks for").AtLeast(0),
		model.Dist("lead", &v.Lead, "months", "time from order to delivery").AtLeast(0),
	}
}

func (v Inventory) Spec() (model.Spec, error) {
	if v.Reorder > v.Target {
		return model.Spec{}, fmt.Errorf("s is %d; it must not be above S, which is %d", v.Reorder, v.Target)
	}
	return model.Spec{
		Name: "inventory", Summary: "Stock under an (s, S) policy, with backlogs",
		Example: "S=40", Run: v.run,
		Streams: []randstream.Spec{
			{Name: "gap", Dist: v.Gap}, {Name: "size", Dist: v.Size}, {Name: "lead", Dist: v.Lead, Draws: v.Months},
		},
		Outputs: []model.Output{
			{Name: "cost", Kind: model.Discontinuous},
			{Name: "filled", Kind: model.Discontinuous},
			{Name: "demand", Kind: model.Discontinuous},
		},
		Metrics: []model.Metric{
			{Name: "cost", Of: []string{"cost"}, Better: model.Lower, Doc: "all costs, per month"},
			{Name: "fill_rate", Of: []string{"filled", "demand"}, Better: model.Higher, Doc: "share of demand met from stock"},
		},
	}, nil
}

func (v Inventory) run(r *model.Run) error {
	sim := model.Sim(r, des.New)
	stock, backlog := des.NewGauge(sim, "stock"), des.NewGauge(sim, "backlog")
	receive := func(items float64) {
		net := stock.Value() - backlog.Value() + items
		stock.Set(max(net, 0))
		backlog.Set(max(-net, 0))
	}
	position, spent := float64(v.Target), 0.0
	receive(position)

	gap, size := r.Stream("gap"), r.Stream("size")
	sim.Source("customer", gap.Next, func(*des.Proc, int) {
		items := size.Next()
		r.Add("demand", items)
		r.Add("filled", min(items, stock.Value()))
		position -= items
		receive(-items)
	})
	sim.Spawn("buyer", func(p *des.Proc) {
		for month := range v.Months {
			if position < float64(v.Reorder) {
				items := float64(v.Target) - position
				position += items
				spent += v.OrderCost + v.ItemCost*items
				// By month, not by order: policies place different numbers of orders.
				sim.After(r.Stream("lead").At(month), func() { receive(items) })
			}
			p.Hold(1)
		}
	})

	months := float64(v.Months)
	err := sim.RunUntil(months)
	r.Set("cost", spent/months+v.HoldingCost*stock.Mean()+v.BacklogCost*backlog.Mean())
	return err
}
