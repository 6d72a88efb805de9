package des_test

import (
	"errors"
	"fmt"
	"log"

	"github.com/desrun/desrun/des"
)

// A bank whose customers leave if they have to wait for more than 3 minutes.
func Example() {
	sim := des.New()
	defer sim.Close()
	tellers := des.NewResource(sim, "tellers", 1)

	customer := func(p *des.Proc, id int) {
		if !tellers.AcquireWithin(p, 3) {
			fmt.Println("customer", id, "leaves at", p.Now())
			return
		}
		defer tellers.Release(p)
		fmt.Println("customer", id, "is served at", p.Now())
		p.Hold(5)
	}
	sim.Source("customer", func() float64 { return 1 }, customer).Limit(3)

	if err := sim.Run(); err != nil {
		log.Print(err)
	}
	fmt.Printf("mean queue: %.2f\n", tellers.Stats().MeanWaiting)
	// Output:
	// customer 0 is served at 1
	// customer 1 leaves at 5
	// customer 2 is served at 6
	// mean queue: 0.55
}

func ExampleProc_Try() {
	sim := des.New()
	defer sim.Close()

	car := sim.Spawn("car", func(p *des.Proc) {
		if in := p.Try(func() { p.Hold(8) }); in != nil {
			fmt.Println(in.Cause, "with", in.Remaining, "hours of charging left")
		}
	})
	sim.After(3, func() { car.Interrupt(errors.New("unplugged")) })

	if err := sim.Run(); err != nil {
		log.Print(err)
	}
	// Output: unplugged with 5 hours of charging left
}

// A machine breaks down, and takes the fitter away from less urgent work.
func ExampleProc_Work() {
	sim := des.New()
	defer sim.Close()
	fitter := des.NewResource(sim, "fitter", 1)

	machine := sim.Spawn("machine", func(p *des.Proc) {
		p.Work(10, func(*des.Interrupt) {
			fitter.Priority(1).Preempt().Use(p, 2) // the repair
		})
		fmt.Println("part made at", p.Now())
	})
	sim.Spawn("odd job", func(p *des.Proc) {
		fitter.Use(p, 6)
		fmt.Println("odd job done at", p.Now())
	})
	sim.After(4, func() { machine.Interrupt(nil) })

	if err := sim.Run(); err != nil {
		log.Print(err)
	}
	// Output:
	// odd job done at 8
	// part made at 12
}

func ExampleProc_WaitAny() {
	sim := des.New()
	defer sim.Close()
	orders := des.NewStore[string](sim, "orders", des.Unlimited)
	closing := des.NewGate(sim, "closing time")

	sim.Spawn("cook", func(p *des.Proc) {
		var order string
		for p.WaitAny(orders.Got(&order), closing.Opened()) == 0 {
			p.Hold(2)
			fmt.Println(order, "at", p.Now())
		}
		fmt.Println("home at", p.Now())
	})
	sim.At(1, func() { orders.TryPut("soup") })
	sim.At(9, closing.Open)

	if err := sim.Run(); err != nil {
		log.Print(err)
	}
	// Output:
	// soup at 3
	// home at 9
}

// A queue with impatient callers, and no process.
func ExampleResource_AcquireFunc() {
	sim := des.New()
	defer sim.Close()
	agents := des.NewResource(sim, "agents", 1)

	finish := func() { agents.Release(nil) }
	answer := func(call int, granted bool) {
		fmt.Println("call", call, "answered:", granted)
		if granted {
			sim.After(5, finish)
		}
	}
	arrive := func(call int) { agents.AcquireFunc(3, call, answer) }
	for call := range 3 {
		sim.AtID(float64(call), call, arrive)
	}

	if err := sim.Run(); err != nil {
		log.Print(err)
	}
	// Output:
	// call 0 answered: true
	// call 1 answered: false
	// call 2 answered: true
}

func ExampleResource_RepeatShifts() {
	sim := des.New()
	defer sim.Close()
	doctors := des.NewResource(sim, "doctors", 0)
	doctors.RepeatShifts(des.Shift{Length: 8, Capacity: 4}, des.Shift{Length: 16, Capacity: 1})

	if err := sim.RunUntil(7 * 24); err != nil {
		log.Print(err)
	}
	fmt.Println(doctors.Stats().MeanCapacity)
	// Output: 2
}

func ExampleServers() {
	sim := des.New()
	defer sim.Close()
	nurses := des.NewServers(sim, "nurses", 3)
	senior := nurses.Skilled(func(nurse int) bool { return nurse == 2 })

	patient := func(p *des.Proc, id int) {
		nurse := senior.Priority(1).Acquire(p)
		defer nurses.Release(p)
		fmt.Println("patient", id, "sees nurse", nurse, "at", p.Now())
		p.Hold(3)
	}
	sim.Source("patient", func() float64 { return 2 }, patient).Limit(2)

	if err := sim.Run(); err != nil {
		log.Print(err)
	}
	fmt.Println("utilisation:", nurses.Server(2).Stats().Utilization)
	// Output:
	// patient 0 sees nurse 2 at 2
	// patient 1 sees nurse 2 at 5
	// utilisation: 0.75
}
