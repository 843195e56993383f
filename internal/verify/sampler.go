package verify

import (
	"cmp"
	"context"
	"fmt"
	"slices"

	"github.com/flicker-testbed/flicker/history"
	"github.com/flicker-testbed/flicker/internal/budget"
	"github.com/flicker-testbed/flicker/internal/machine"
	"github.com/flicker-testbed/flicker/internal/result"
	"github.com/flicker-testbed/flicker/internal/schedule"
	"github.com/flicker-testbed/flicker/internal/sim"
	"github.com/flicker-testbed/flicker/internal/trace"
)

// Sampling says which schedules to run.
type Sampling struct {
	Runs  int // 0 for the subject's default
	Part  int // if not 0, the default is divided by it
	Seed  int64
	Shard Shard
	// Given, if not nil, is the only schedule to run.
	Given    schedule.Schedule
	NoShrink bool
	Progress func(budget.Progress)
}

// DefaultSeed makes a test repeat itself unless it asks not to.
const DefaultSeed = 1

// violation is a kind of failure. A shrunk run must keep its kind.
type violation struct {
	property trace.Property
	grade    history.Grade // of a history that is not linearizable
}

// finding is a violation in the first steps of a run.
type finding struct {
	violation
	steps int
}

// judge is what sampling needs to know of a kind of subject.
type judge interface {
	// play runs a schedule, and appends what it violates.
	play(ctx context.Context, s *sim.Simulator, bursts schedule.Schedule, found []finding) ([]finding, error)
	// count adds the run just played to the totals.
	count(s *sim.Simulator)
	// settles reports whether nothing graver than this is left to look for.
	settles(v violation) bool
}

// failure is a run that ends as it violates something.
type failure struct {
	violation
	taken   []schedule.Taken
	foundAt int // its steps before shrinking
}

func (f *failure) moves() []machine.Move {
	moves := make([]machine.Move, len(f.taken))
	for i, step := range f.taken {
		moves[i] = step.Move
	}
	return moves
}

type sampler struct {
	Sampling
	judge     judge
	simulator *sim.Simulator
	shape     schedule.Shape
	found     []finding
	effort    int // steps and the like spent on shrinking

	totals     result.Sampled
	failures   []*failure // the first of each kind
	overflowed bool
	cut        *budget.Cut
}

// DefaultRuns is how many schedules are tried, unless they are long.
const DefaultRuns = 20_000

// defaultRuns goes by effort and not by time, so that a seed always gives the same result.
func (s *sampler) defaultRuns() int {
	const effort = 20_000_000
	for _, runs := range []int{DefaultRuns, 5000, 1000} {
		if runs*(s.shape.MeanSteps()+sim.StartEffort(len(s.simulator.Values))) <= effort {
			return runs
		}
	}
	return 200
}

func (s *sampler) sample(ctx context.Context) error {
	s.totals.Seed, s.totals.Shard = s.Seed, s.Shard.String()
	if s.Given != nil {
		_, err := s.run(ctx, s.Given)
		return s.ended(err)
	}
	runs := cmp.Or(s.Runs, s.defaultRuns()/max(s.Part, 1))
	series := schedule.NewSeries(s.shape, s.Seed)
	for index := range runs {
		if !s.Shard.Has(index) {
			continue
		}
		if s.Progress != nil {
			s.Progress(budget.Progress{Doing: "sampling", Done: index, Total: runs})
		}
		if settled, err := s.run(ctx, series.At(index)); settled || err != nil {
			return s.ended(err)
		}
	}
	return nil
}

func (s *sampler) ended(err error) error {
	var isCut bool
	if s.cut, isCut = budget.AsCut(err); isCut {
		return nil
	}
	return err
}

func (s *sampler) run(ctx context.Context, bursts schedule.Schedule) (settled bool, err error) {
	if ctx.Err() != nil {
		return false, ctx.Err()
	}
	if s.found, err = s.judge.play(ctx, s.simulator, bursts, s.found[:0]); err != nil {
		return false, err
	}
	s.totals.Runs++
	s.totals.Steps += len(s.simulator.Taken)
	s.totals.CriticalSections += s.simulator.CriticalSections
	s.totals.OverlappingReads += s.simulator.OverlappingReads
	s.overflowed = s.overflowed || s.simulator.Overflowed
	s.judge.count(s.simulator)
	for _, f := range s.found {
		if !slices.ContainsFunc(s.failures, func(known *failure) bool { return known.violation == f.violation }) {
			s.failures = append(s.failures, &failure{f.violation, slices.Clone(s.simulator.Taken[:f.steps]), f.steps})
		}
		settled = settled || s.judge.settles(f.violation)
	}
	return settled, nil
}

// The effort that goes into shrinking one failure.
const (
	shrinkEffort = 30_000_000
	retryEffort  = 1_000_000
)

// shrink ends at a run that no small edit improves, which may still go the long
// way round. So it then shrinks the failures of other schedules too, for a while.
func (s *sampler) shrink(ctx context.Context, f *failure) error {
	if s.NoShrink {
		return nil
	}
	s.effort = 0
	if err := s.descend(ctx, f); err != nil {
		return err
	}
	series := schedule.NewSeries(s.shape, ^s.Seed)
	for index, end := 0, s.effort+retryEffort; s.effort < end && ctx.Err() == nil; index++ {
		taken, err := s.attempt(ctx, series.At(index).Within(3*len(f.taken)), f.violation)
		if taken != nil {
			other := &failure{violation: f.violation, taken: slices.Clone(taken)}
			if err = s.descend(ctx, other); schedule.Simpler(other.taken, f.taken) {
				f.taken = other.taken
			}
		}
		if err != nil {
			return err
		}
	}
	return nil
}

func (s *sampler) descend(ctx context.Context, f *failure) error {
	candidates := schedule.Shrinker(schedule.Exactly(f.taken))
	for candidate, ok := candidates(); ok && s.effort < shrinkEffort && ctx.Err() == nil; candidate, ok = candidates() {
		bursts, _ := candidate.(schedule.Schedule)
		taken, err := s.attempt(ctx, bursts, f.violation)
		if err != nil {
			return err
		}
		if taken != nil && schedule.Simpler(taken, f.taken) {
			f.taken = slices.Clone(taken)
			candidates = schedule.Shrinker(schedule.Exactly(f.taken))
		}
	}
	return nil
}

// attempt gives the steps by which a schedule shows a violation, or nil.
func (s *sampler) attempt(ctx context.Context, bursts schedule.Schedule, wanted violation) (taken []schedule.Taken, err error) {
	s.found, err = s.judge.play(ctx, s.simulator, bursts, s.found[:0])
	s.effort += len(s.simulator.Taken) + sim.StartEffort(len(s.simulator.Values)) + 50*len(s.simulator.Calls)
	if _, isCut := budget.AsCut(err); isCut {
		return nil, nil // the failure stays as it is
	}
	for _, f := range s.found {
		if f.violation == wanted {
			return s.simulator.Taken[:f.steps], err
		}
	}
	return nil, err
}

// report shrinks and shows the failures in the order of the given properties. Of
// one property it takes the lowest grade.
func (s *sampler) report(ctx context.Context, f *result.Findings, order []trace.Property, show func(*failure) (*trace.Trace, error)) error {
	slices.SortStableFunc(s.failures, func(a, b *failure) int { return cmp.Compare(a.grade, b.grade) })
	for _, property := range order {
		at := slices.IndexFunc(s.failures, func(f *failure) bool { return f.property == property })
		if at < 0 {
			continue
		}
		if err := s.shrink(ctx, s.failures[at]); err != nil {
			return err
		}
		t, err := show(s.failures[at])
		if err != nil {
			return err
		}
		record(f, t)
		s.totals.ShrunkFrom = cmp.Or(s.totals.ShrunkFrom, s.failures[at].foundAt)
	}
	if s.cut != nil {
		undecide(f)
		f.Warnings = append(f.Warnings, cutShort("sampling", s.cut, result.Plural(s.totals.Runs, "run")))
	} else if s.totals.Runs == 0 {
		undecide(f)
		f.Warnings = append(f.Warnings, fmt.Sprintf("Shard %s has no runs. Ask for more runs than shards.", s.Shard))
	}
	return nil
}
