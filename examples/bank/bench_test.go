package main

import (
	"testing"

	"github.com/desrun/desrun/model"
	"github.com/desrun/desrun/randstream"
)

// BenchmarkBank gives the time of a run of 200 customers.
func BenchmarkBank(b *testing.B) {
	runner, err := model.NewRunner(Bank{Tellers: 2}, randstream.Generator{})
	if err != nil {
		b.Fatal(err)
	}
	defer runner.Close()
	b.ReportAllocs()
	for number := int64(0); b.Loop(); number++ {
		if _, err := runner.Run(number); err != nil {
			b.Fatal(err)
		}
	}
}
