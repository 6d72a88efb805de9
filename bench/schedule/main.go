// Command schedule times a risk analysis of a large project with calendars, from reading
// its Primavera export and risk register to the finished answer.
//
//	go run ./bench/schedule -activities 5000 -risks 100 -runs 10000
//
// With -seeds it measures instead how often the intervals of a project with rare risks hold the true mean.
//
//	go run ./bench/schedule -seeds 300 -runs 1024
package main

import (
	"context"
	"flag"
	"fmt"
	"io"
	"log"
	"math/rand/v2"
	"os"
	"path/filepath"
	"strconv"
	"strings"
	"time"

	"github.com/desrun/desrun/bench/internal/cputime"
	"github.com/desrun/desrun/cli"
	"github.com/desrun/desrun/model"
	"github.com/desrun/desrun/models/network"
)

type size struct{ activities, risks, runs int }

// width is the number of activities that run side by side.
const width = 50

// xer returns a project on calendars of five, six and seven days, two with holidays. Each activity
// follows two of the layer before; a fifth of the links have a lag, and one activity in 100 is a milestone.
func (s size) xer(random *rand.Rand) string {
	var b strings.Builder
	b.WriteString("ERMHDR\t8.4\n%T\tPROJECT\n%F\tproj_id\tproj_short_name\tclndr_id\tplan_start_date\n%R\t1\tlarge\t5\t2026-03-02 08:00\n")
	b.WriteString("%T\tCALENDAR\n%F\tclndr_id\tday_hr_cnt\tclndr_data\n")
	for days := 5; days <= 7; days++ {
		fmt.Fprintf(&b, "%%R\t%d\t8\t(0||CalendarData()((0||DaysOfWeek()(", days)
		for d := range days {
			fmt.Fprintf(&b, "(0||%d()((0||0(s|08:00|f|12:00)())(0||1(s|13:00|f|17:00)())))", (d+1)%7+1)
		}
		b.WriteString("))(0||Exceptions()(")
		for serial := 46_100; days < 7 && serial < 50_000; serial += 37 {
			fmt.Fprintf(&b, "(0||0(d|%d)())", serial)
		}
		b.WriteString("))))\n")
	}
	b.WriteString("%T\tTASK\n%F\ttask_id\tproj_id\tclndr_id\ttask_code\ttask_name\ttarget_drtn_hr_cnt\n")
	for i := range s.activities {
		fmt.Fprintf(&b, "%%R\t%d\t1\t%d\tA%[1]d\tWork package %[1]d\t%[3]d\n", i, 5+random.IntN(3), 8*(2+random.IntN(19))*min(1, (i+1)%100))
	}
	b.WriteString("%T\tTASKPRED\n%F\ttask_id\tpred_task_id\tpred_type\tlag_hr_cnt\n")
	for i := width; i < s.activities; i++ {
		for _, from := range []int{i - width, i - i%width - 1 - random.IntN(width)} {
			kind, lag := "FS", 0
			if random.IntN(5) == 0 {
				kind, lag = []string{"FS", "SS", "FF"}[random.IntN(3)], 8*(1+random.IntN(5))
			}
			fmt.Fprintf(&b, "%%R\t%d\t%d\tPR_%s\t%d\n", i, from, kind, lag)
		}
	}
	return b.String() + "%E\n"
}

// estimates gives each activity a range of its own.
func (s size) estimates(random *rand.Rand) string {
	var b strings.Builder
	b.WriteString("id,min %,likely %,max %\n")
	for i := range s.activities {
		fmt.Fprintf(&b, "A%d,%d,100,%d\n", i, 75+random.IntN(20), 110+random.IntN(70))
	}
	return b.String()
}

// register has risks of 1% to 50% that hit ten activities each.
func (s size) register(random *rand.Rand) string {
	var b strings.Builder
	b.WriteString("risk,probability,activities,impact\n")
	for r := range s.risks {
		fmt.Fprintf(&b, "R%d,%d%%,", r, 1+random.IntN(50))
		for range 10 {
			fmt.Fprintf(&b, "A%d ", random.IntN(s.activities))
		}
		b.WriteString([]string{",5/10/30 days\n", ",10/25/60%\n"}[r%2])
	}
	return b.String()
}

// run writes the files into a folder, and analyses them as the command does.
func (s size) run(ctx context.Context, folder string, flags []string, out io.Writer) error {
	random := rand.New(rand.NewPCG(1, 2))
	in := func(name string) string { return filepath.Join(folder, name) }
	for name, text := range map[string]string{"plan.xer": s.xer(random), "estimates.csv": s.estimates(random), "risks.csv": s.register(random)} {
		if err := os.WriteFile(in(name), []byte(text), 0o600); err != nil {
			return err
		}
	}
	args := []string{"network", in("plan.xer"), "--set", "estimates=" + in("estimates.csv"), "--set", "risks=" + in("risks.csv"), "--reps", strconv.Itoa(s.runs)}
	began, cpu := time.Now(), cputime.Seconds()
	if status := (cli.App{Models: []model.Model{network.Default()}}).Run(ctx, append(args, flags...), out, out); status != 0 {
		return fmt.Errorf("the command ended with status %d", status)
	}
	_, err := fmt.Fprintf(out, "\n%d activities, %d risks, %d runs: %.1f s of CPU time, %.1f s on the clock\n",
		s.activities, s.risks, s.runs, cputime.Seconds()-cpu, time.Since(began).Seconds())
	return err
}

func main() {
	var s size
	flag.IntVar(&s.activities, "activities", 5000, "activities in the project")
	flag.IntVar(&s.risks, "risks", 100, "risks in the register")
	flag.IntVar(&s.runs, "runs", 10_000, "runs to make; any flags after -- go to the command")
	seeds := flag.Int("seeds", 0, "measure coverage over this many seeds")
	flag.Parse()
	if *seeds > 0 {
		if err := measureCoverage(context.Background(), *seeds, s.runs, os.Stdout); err != nil {
			log.Fatal(err)
		}
		return
	}
	folder, err := os.MkdirTemp("", "schedule")
	if err == nil {
		err = s.run(context.Background(), folder, flag.Args(), os.Stdout)
		_ = os.RemoveAll(folder)
	}
	if err != nil {
		log.Fatal(err)
	}
}
