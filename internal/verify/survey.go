package verify

import (
	"context"
	"strings"
	"sync"

	"github.com/flicker-testbed/flicker/internal/automaton"
	"github.com/flicker-testbed/flicker/internal/budget"
	"github.com/flicker-testbed/flicker/internal/explore"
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
	unfold := make([]func() (automaton.Set, error), len(locks))
	for i, lock := range locks {
		rows[i] = result.SurveyRow{
			Algorithm: lock.identity.Name, N: lock.N, Bounded: []string{}, Grades: map[string]result.Grade{},
			Undecided: map[string]string{}, Counterexamples: map[string]*trace.Trace{}, Commands: map[string]string{},
		}
		if lock.machine.Bounded {
			rows[i].Bounded = result.Columns
		}
		unfold[i] = sync.OnceValues(func() (automaton.Set, error) { return automaton.Unfold(ctx, lock.machine, lock.effort()) })
	}
	// The weakest registers make the most states, so they go first and the cores end together.
	err := budget.Each(limits.Workers, len(locks)*len(Semantics), func(_, job int) error {
		i := job % len(locks)
		cells, err := s.grade(ctx, locks[i], unfold[i], Semantics[job/len(locks)])
		s.mutex.Lock()
		for _, cell := range cells {
			fill(&rows[i], cell)
		}
		s.mutex.Unlock()
		s.report(limits, budget.Progress{}, len(cells))
		return err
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

// grade gives the cells of one semantics. Blocking changes no state, so they share a search.
func (s *survey) grade(ctx context.Context, lock *Lock, unfold func() (automaton.Set, error), semantics registers.Semantics) ([]*result.Lock, error) {
	var cells []*result.Lock
	var space *explore.Space
	settings := lock.Settings
	settings.Semantics = semantics
	for settings.Blocking = machine.BlockNone; settings.Blocking <= machine.BlockAll; settings.Blocking++ {
		cell, err := lock.with(settings, gradeProperties...)
		if err != nil {
			return nil, err
		}
		automata, err := unfold()
		if err == nil && space == nil {
			space, err = cell.explore(ctx, automata, s.limits, true)
		}
		if cut, isCut := budget.AsCut(err); isCut {
			space = &explore.Space{Cut: cut}
		} else if err != nil {
			return nil, err
		}
		r, err := cell.judge(ctx, automata, space, true)
		if cells = append(cells, r); err != nil {
			return nil, err
		}
		if semantics != registers.Atomic {
			break
		}
	}
	return cells, nil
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
