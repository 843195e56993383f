//go:build linux

// Command bench runs flicker and SPIN side by side, and prints their times, their
// peak memory and the ratios. It needs spin and gcc, and takes some minutes:
//
//	go run ./internal/bench
//
// flicker's whole process is counted, against pan alone, without its compilation.
package main

import (
	"cmp"
	"embed"
	"flag"
	"fmt"
	"os"
	"os/exec"
	"path/filepath"
	"regexp"
	"slices"
	"strings"
	"syscall"
	"text/tabwriter"
	"time"
)

//go:embed *.pml
var models embed.FS

// workload has the fastest exact settings that we found for SPIN.
type workload struct {
	model          string
	spin, gcc, pan string
	flicker        []string // commands that are compared with that run of pan
}

var workloads = []workload{
	{"bakery.pml", "-DN=4 -DBOUND=4", "-DNOREDUCE", "-m200000 -w23", []string{
		"check bakery -n 4 --bound 4 --property mutual-exclusion", "check bakery -n 4 --bound 4", "survey",
	}},
	{"aravind.pml", "-DN=4", "", "-m2500000 -w25", []string{
		"check aravind -n 4 --registers atomic --property mutual-exclusion", "check aravind -n 4 --registers atomic",
	}},
}

type measurement struct {
	elapsed time.Duration
	peak    int64 // KiB
	output  string
}

func main() {
	rounds := flag.Int("rounds", 3, "run each command so many times, in turn, and take the median")
	flag.Parse()
	if err := run(max(*rounds, 1)); err != nil {
		fmt.Fprintln(os.Stderr, "bench:", err)
		os.Exit(1)
	}
}

func run(rounds int) error {
	folder, err := os.MkdirTemp("", "flicker-bench")
	if err != nil {
		return err
	}
	defer os.RemoveAll(folder)
	if out, err := exec.Command("go", "build", "-o", folder, "github.com/flicker-testbed/flicker/cmd/flicker").CombinedOutput(); err != nil {
		return fmt.Errorf("building flicker: %w\n%s", err, out)
	}
	table := tabwriter.NewWriter(os.Stdout, 0, 0, 2, ' ', 0)
	fmt.Fprintln(table, "command\tstates\ttime\tpeak memory\tpan's time ÷ this\tpan's memory ÷ this")
	for _, w := range workloads {
		commands, medians, err := w.measure(folder, rounds)
		if err != nil {
			return err
		}
		for i, m := range medians {
			fmt.Fprintf(table, "%s\t%s\t%.2f s\t%d MiB\t%.1f\t%.1f\n", commands[i], m.states(), m.elapsed.Seconds(), m.peak>>10,
				medians[0].elapsed.Seconds()/m.elapsed.Seconds(), float64(medians[0].peak)/float64(m.peak))
		}
	}
	return table.Flush()
}

// measure gives pan first.
func (w workload) measure(folder string, rounds int) (commands []string, medians []measurement, err error) {
	model, _ := models.ReadFile(w.model) // it is embedded
	if err := os.WriteFile(filepath.Join(folder, w.model), model, 0o600); err != nil {
		return nil, nil, err
	}
	for _, step := range []string{"spin -a " + w.spin + " " + w.model, "gcc -w -O2 -DSAFETY -DNOFAIR " + w.gcc + " -o pan pan.c"} {
		if _, err := execute(folder, step); err != nil {
			return nil, nil, err
		}
	}
	commands = []string{"./pan -E " + w.pan}
	for _, arguments := range w.flicker {
		commands = append(commands, "./flicker "+arguments)
	}
	all := make([][]measurement, len(commands))
	for round := range rounds {
		for i, command := range commands {
			fmt.Fprintf(os.Stderr, "%s, round %d: %s\n", w.model, round+1, command)
			m, err := execute(folder, command)
			if err != nil {
				return nil, nil, err
			}
			if i == 0 && (!strings.Contains(m.output, "errors: 0") || strings.Contains(m.output, "too small")) {
				return nil, nil, fmt.Errorf("pan did not finish its search:\n%s", m.output)
			}
			all[i] = append(all[i], m)
		}
	}
	for _, runs := range all {
		slices.SortFunc(runs, func(a, b measurement) int { return cmp.Compare(a.elapsed, b.elapsed) })
		medians = append(medians, runs[len(runs)/2])
	}
	return commands, medians, nil
}

// execute fails unless the command exits with 0, as flicker does only where all holds or a survey is complete.
func execute(folder, line string) (measurement, error) {
	words := strings.Fields(line)
	cmd := exec.Command(words[0], words[1:]...)
	cmd.Dir = folder
	start := time.Now()
	out, err := cmd.CombinedOutput()
	if err != nil {
		return measurement{}, fmt.Errorf("%s: %w\n%s", line, err, out)
	}
	usage, _ := cmd.ProcessState.SysUsage().(*syscall.Rusage)
	return measurement{time.Since(start), int64(usage.Maxrss), string(out)}, nil //nolint:unconvert // 32 bits on some systems
}

var statesLine = regexp.MustCompile(`Searched ([\d,]+) states|(\d+) states, stored`)

func (m measurement) states() string {
	match := statesLine.FindStringSubmatch(m.output)
	if match == nil {
		return "-"
	}
	return strings.ReplaceAll(match[1], ",", "") + match[2]
}
