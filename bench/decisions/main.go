// Decisions measures searches, selections and Sobol' indices on problems with known answers,
// and prints the figures of docs/decisions.md.
//
//	go run ./bench/decisions -seeds 50 -only 'SAN|slippage'
package main

import (
	"context"
	"flag"
	"fmt"
	"log"
	"regexp"
)

func main() {
	seeds := flag.Int("seeds", 50, "for each search; cheap studies take a multiple")
	only := flag.String("only", "", "run the studies whose names match this `PATTERN`")
	flag.Parse()
	chosen, err := regexp.Compile(*only)
	if err == nil {
		err = run(context.Background(), *seeds, chosen)
	}
	if err != nil {
		log.Fatal(err)
	}
}

func run(ctx context.Context, seeds int, chosen *regexp.Regexp) error {
	fmt.Println("| search | parameters | runs | mean gap | tolerance | within it, % | truly feasible | confirmed | interval covers | still improving |")
	for _, p := range problems() {
		if !chosen.MatchString(p.name) {
			continue
		}
		s, err := p.search(ctx, seeds)
		if err != nil {
			return fmt.Errorf("%s: %w", p.name, err)
		}
		fmt.Printf("| %s | %d | %d | %.2g | %.3g | %.0f | %.0f | %.0f | %.0f | %.0f |\n", p.name, len(p.ranges), p.runs, s.gap, p.tolerance,
			100*s.succeeded, 100*s.feasible, 100*s.confirmed, 100*s.covered, 100*s.improving)
	}
	fmt.Println("\n| selection | seeds | right, % | mean runs |")
	for _, s := range []selection{slippage(), agents("agents", false), agents("agents, independent", true)} {
		if !chosen.MatchString(s.name) {
			continue
		}
		n := seeds
		if s.name == "slippage" {
			n *= 40
		}
		right, runs, err := s.run(ctx, n)
		if err != nil {
			return fmt.Errorf("%s: %w", s.name, err)
		}
		fmt.Printf("| %s | %d | %.1f | %.0f |\n", s.name, n, 100*right, runs)
	}
	fmt.Println("\n| Ishigami's indices | seeds | intervals that cover, % | the least for one index | mean half-width |")
	for _, c := range ishigamis() {
		if !chosen.MatchString(c.name) {
			continue
		}
		n := 8 * seeds
		covered, least, halfWidth, err := c.run(ctx, n, 1000)
		if err != nil {
			return fmt.Errorf("%s: %w", c.name, err)
		}
		fmt.Printf("| %s | %d | %.1f | %.1f | %.3f |\n", c.name, n, 100*covered, 100*least, halfWidth)
	}
	return nil
}
