package verify

import (
	"cmp"
	"context"
	"strings"
	"sync"

	"github.com/flicker-testbed/flicker/internal/automaton"
	"github.com/flicker-testbed/flicker/internal/budget"
	"github.com/flicker-testbed/flicker/internal/machine"
	"github.com/flicker-testbed/flicker/internal/result"
	"github.com/flicker-testbed/flicker/internal/trace"
	"github.com/flicker-testbed/flicker/registers"
)

// Semantics lists the built-in kinds of register, weakest first.
var Semantics = []registers.Semantics{registers.Safe, registers.Regular, registers.Atomic}

// Survey grades each lock in each of result.Columns. The locks' own semantics
// and blocking are ignored. The limits on states and memory hold for each cell.
func Survey(ctx context.Context, locks []*Lock, limits budget.Limits) ([]result.SurveyRow, error) {
	limits = limits.Filled()
	s := &survey{limits: limits, total: len(locks) * len(result.Columns)}
	s.limits.Memory /= int64(limits.Workers)
	s.limits.Progress = func(p budget.Progress) { s.report(limits, p, 0) }
	rows := make([]result.SurveyRow, len(locks))
	unfold := make([]unfolder, len(locks))
	for i, lock := range locks {
		rows[i] = result.SurveyRow{
			Algorithm: lock.identity.Name, N: lock.N, Bounded: []string{}, Grades: map[string]result.Grade{},
			Undecided: map[string]string{}, Counterexamples: map[string]*trace.Trace{}, Commands: map[string]string{},
		}
		if lock.machine.Bounded {
			rows[i].Bounded = result.Columns
		}
		once := sync.OnceValues(func() (automaton.Set, error) { return lock.unfold(ctx) })
		unfold[i] = func(context.Context) (automaton.Set, error) { return once() }
	}
	// The weakest registers make the most states, so they go first and the cores end together.
	jobs := len(locks) * len(Semantics)
	err := budget.Each(limits.Workers, jobs, func(_, job int) error {
		i, own := job%len(locks), s.limits
		own.Workers = max(1, limits.Workers/(jobs-job)) // a core to each job is fastest, while there are enough
		cells, err := gradeCells(ctx, locks[i], unfold[i], Semantics[job/len(locks)], own)
		if err != nil {
			return err
		}
		s.mutex.Lock()
		for _, cell := range cells {
			fill(&rows[i], cell)
		}
		s.mutex.Unlock()
		s.report(limits, budget.Progress{}, len(cells))
		return nil
	})
	return rows, err
}

type survey struct {
	limits      budget.Limits // of one cell
	mutex       sync.Mutex
	done, total int
}

func (s *survey) report(to budget.Limits, p budget.Progress, finished int) {
	s.mutex.Lock()
	defer s.mutex.Unlock()
	s.done += finished
	to.Report(budget.Progress{Doing: "surveying", Done: s.done, Total: s.total, Memory: p.Memory})
}

// gradeCells gives the cells of one semantics. Blocking changes no state, so they share a search.
func gradeCells(ctx context.Context, lock *Lock, unfold unfolder, semantics registers.Semantics, limits budget.Limits) ([]*result.Lock, error) {
	settings := lock.Settings
	settings.Semantics, settings.Blocking = semantics, machine.BlockNone
	cell, err := lock.with(settings, gradeProperties...)
	if err != nil {
		return nil, err
	}
	if semantics != registers.Atomic {
		r, err := cell.gradeFlickering(ctx, unfold, limits)
		return []*result.Lock{r}, err
	}
	automata, space, err := cell.unfoldAndExplore(ctx, unfold, limits, true)
	// Writes comes first, since what survives that needs no pass for none.
	var cells []*result.Lock
	for _, settings.Blocking = range []machine.Blocking{machine.BlockWrites, machine.BlockNone, machine.BlockReads, machine.BlockAll} {
		if err == nil {
			cell, err = lock.with(settings, gradeProperties...)
		}
		if err != nil {
			return nil, err
		}
		var r *result.Lock
		r, err = cell.judge(ctx, automata, space, true)
		cells = append(cells, r)
	}
	return cells, err
}

// gradeFlickering samples first. Flickers can give a huge space to a lock that a
// few runs break, and then only a small search is worth its shortest counterexample.
func (l *Lock) gradeFlickering(ctx context.Context, unfold unfolder, limits budget.Limits) (*result.Lock, error) {
	const runs, smallSearch = 100, 50_000
	sampled, err := l.sample(ctx, Sampling{Runs: runs, NoShrink: true})
	if err != nil {
		return nil, err
	}
	broken := sampled.Properties[trace.MutualExclusion] == result.Violated
	if broken {
		limits.States = min(smallSearch, cmp.Or(limits.States, smallSearch))
	}
	automata, space, err := l.unfoldAndExplore(ctx, unfold, limits, true)
	if err != nil {
		return nil, err
	}
	if !broken || space.Collision() != nil {
		return l.judge(ctx, automata, space, true)
	}
	if shrunk, err := l.sample(ctx, Sampling{Runs: runs}); err == nil && shrunk.Properties[trace.MutualExclusion] == result.Violated {
		sampled = shrunk // unless the time ran out first
	}
	sampled.Grade = gradeOf(sampled.Properties)
	return sampled, nil
}

func fill(row *result.SurveyRow, cell *result.Lock) {
	column := strings.TrimSuffix(cell.Registers+"-"+cell.Blocking, "-")
	row.Grades[column], row.Commands[column] = cell.Grade, "flicker check "+cell.Identity().Arguments()
	if cell.Counterexample != nil {
		row.Counterexamples[column] = cell.Counterexample
	}
	if cell.Grade == result.GradeUndecided {
		row.Undecided[column] = strings.TrimSpace(cell.Fault + " " + strings.Join(cell.Warnings, " "))
	}
}
