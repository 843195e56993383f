// Package budget keeps a search within its limits of states, memory and time,
// and spreads it over the cores.
package budget

import (
	"cmp"
	"context"
	"errors"
	"math"
	"runtime"
)

// Limits bound a search. The zero Limits is no limit on states, a safe share
// of the machine's memory, and every core.
type Limits struct {
	States  int
	Memory  int64 // in bytes
	Workers int
	// Progress, if set, is called often, and by one goroutine of a search at a time.
	Progress func(Progress)
}

// Progress is how far a job has come. Fields that do not apply are zero.
type Progress struct {
	Doing       string
	States      int
	Memory      int64
	Done, Total int // runs, cells or candidates
}

// Filled gives the limits with the defaults in place.
func (l Limits) Filled() Limits {
	if l.Memory == 0 {
		l.Memory = SafeShare()
	}
	// More workers than cores only cost memory.
	l.Workers = min(cmp.Or(l.Workers, math.MaxInt), runtime.GOMAXPROCS(0))
	return l
}

// Report passes on progress, if anyone listens.
func (l Limits) Report(p Progress) {
	if l.Progress != nil {
		l.Progress(p)
	}
}

// Cut is the error of a search that a limit has ended.
type Cut struct{ Reason string }

func (c *Cut) Error() string { return c.Reason }

// AsCut tells a limit, the end of a context included, from a real error.
func AsCut(err error) (*Cut, bool) {
	switch {
	case errors.Is(err, context.DeadlineExceeded):
		return &Cut{"the time ran out"}, true
	case errors.Is(err, context.Canceled):
		return &Cut{"it was interrupted"}, true
	}
	return errors.AsType[*Cut](err)
}

// Exceeded reports whether there are more states than the limit allows.
func (l Limits) Exceeded(states int) bool { return l.States > 0 && states > l.States }

// Check reports the progress, and gives an error if a limit is passed.
func (l Limits) Check(ctx context.Context, p Progress) error {
	l.Report(p)
	switch {
	case l.Exceeded(p.States):
		return &Cut{"it reached the limit on states"}
	case p.Memory > l.Memory:
		return &Cut{"it reached the memory limit of " + FormatBytes(l.Memory)}
	}
	return ctx.Err()
}
