package verify

import (
	"context"
	"fmt"
	"math"
	"slices"
	"sync"

	"github.com/flicker-testbed/flicker/internal/automaton"
	"github.com/flicker-testbed/flicker/internal/budget"
	"github.com/flicker-testbed/flicker/internal/explore"
	"github.com/flicker-testbed/flicker/internal/graph"
	"github.com/flicker-testbed/flicker/internal/program"
	"github.com/flicker-testbed/flicker/internal/result"
	"github.com/flicker-testbed/flicker/internal/sim"
	"github.com/flicker-testbed/flicker/internal/trace"
)

// gradeProperties make up the grade: each that holds raises it by one.
var gradeProperties = []trace.Property{trace.MutualExclusion, trace.DeadlockFreedom, trace.StarvationFreedom}

// patience is how many states are searched for other properties of a lock that has already failed.
const patience = 5_000_000

// Search implements Subject.
func (l *Lock) Search(ctx context.Context, limits budget.Limits) (result.Tested, error) {
	limits.Report(budget.Progress{Doing: "unfolding"})
	automata, space, err := l.unfoldAndExplore(ctx, l.unfold, limits, false)
	if err != nil {
		return nil, err
	}
	r, err := l.judge(ctx, automata, space, false)
	if err != nil {
		return nil, err
	}
	return r, nil
}

// unfolder gives a lock's automata, which several searches may share.
type unfolder func(context.Context) (automaton.Set, error)

// unfoldAndExplore gives no automata, and a space with no states, if a limit ends the unfolding.
func (l *Lock) unfoldAndExplore(ctx context.Context, unfold unfolder, limits budget.Limits, hasty bool) (automaton.Set, *explore.Space, error) {
	automata, err := unfold(ctx)
	if cut, isCut := budget.AsCut(err); isCut {
		return nil, &explore.Space{Cut: cut}, nil
	} else if err != nil {
		return nil, nil, err
	}
	space, err := l.explore(ctx, automata, limits, hasty)
	return automata, space, err
}

// explore is hasty if only the first violation matters.
func (l *Lock) explore(ctx context.Context, automata automaton.Set, limits budget.Limits, hasty bool) (*explore.Space, error) {
	if err := l.checkFences(automata); err != nil {
		return nil, err
	}
	conformed := automata.Conform(ctx, l.machine, l.effort())
	if cut, isCut := budget.AsCut(conformed); isCut {
		return &explore.Space{Cut: cut}, nil
	} else if conformed != nil {
		return nil, conformed
	}
	plan := explore.Plan{AfterCollision: patience, AfterFault: patience, Hasty: hasty}
	plan.Edges = l.asks(trace.DeadlockFreedom) || l.asks(trace.StarvationFreedom) || l.asks(trace.ExitCompletes) ||
		l.asks(trace.FCFS) && automata.Doorway()
	if !plan.Edges || hasty {
		plan.AfterCollision = 0
	}
	if !l.asks(trace.MutualExclusion) {
		plan.AfterCollision = math.MaxInt
	} else if hasty && l.asks(trace.DeadlockFreedom) {
		plan.UntilDeadlock = &l.Blocking
	}
	return explore.Search(ctx, l.machine, automata, limits, plan)
}

// checkFences refuses a fence that would do nothing, as after a mistyped line.
func (l *Lock) checkFences(automata automaton.Set) error {
	sites := writeSites(automata)
	for _, fence := range l.Fences {
		if !slices.ContainsFunc(sites, fence.Same) {
			names := make([]string, len(sites))
			for i, site := range sites {
				names[i] = site.String()
			}
			return fmt.Errorf("a fence after %s would follow no write; %s writes at %s", fence, l.identity.Name, result.List(names))
		}
	}
	return nil
}

func writeSites(automata automaton.Set) []program.Site {
	var sites []program.Site
	for _, a := range automata {
		sites = append(sites, a.WriteSites...)
	}
	slices.SortFunc(sites, program.Site.Compare)
	return slices.CompactFunc(sites, program.Site.Same)
}

// newSearchResult starts with each property that is asked for undecided. With no
// automata, the lock may yet have a doorway.
func (l *Lock) newSearchResult(automata automaton.Set) *result.Lock {
	r, doorway := l.newResult(), automata == nil || automata.Doorway()
	for _, property := range trace.LockProperties {
		if l.asks(property) && (property != trace.FCFS || doorway) {
			r.Properties[property] = result.Undecided
		}
	}
	return r
}

// judge decides the properties on the states that were reached. If it is
// hasty, it stops at the first that is violated.
func (l *Lock) judge(ctx context.Context, automata automaton.Set, space *explore.Space, hasty bool) (*result.Lock, error) {
	r := l.newSearchResult(automata)
	runs, err := l.findRuns(ctx, space, r, hasty)
	if err == nil && !hasty && space.HasEveryEdge() && r.Properties[trace.FCFS] != result.Skipped && runs[trace.Fault] == nil {
		err = countOvertaking(ctx, space, r, runs[trace.FCFS] != nil)
	}
	if cut, isCut := budget.AsCut(err); isCut {
		space.Cut = cut
	} else if err != nil {
		return nil, err
	}
	err = l.simulate(func(simulator *sim.Simulator) error {
		for _, property := range slices.Insert(slices.Clone(trace.LockProperties), 1, trace.Fault) {
			if run := runs[property]; run != nil {
				t, err := l.confirm(simulator, automata, property, *run, explainLock)
				if err != nil {
					return err
				}
				record(&r.Findings, t)
			}
		}
		return nil
	})
	if err != nil {
		return nil, err
	}
	return l.conclude(r, space), nil
}

// findRuns gives the counterexamples, and marks as holding each property that has none in a complete search.
func (l *Lock) findRuns(ctx context.Context, space *explore.Space, r *result.Lock, hasty bool) (map[trace.Property]*explore.Run, error) {
	runs := map[trace.Property]*explore.Run{trace.Fault: space.Fault()}
	starvation := sync.OnceValues(func() (*explore.Run, error) { return space.Starvation(ctx, l.Blocking) })
	finders := map[trace.Property]func() (*explore.Run, error){
		trace.MutualExclusion: func() (*explore.Run, error) { return space.Collision(), nil },
		trace.DeadlockFreedom: func() (*explore.Run, error) {
			if l.asks(trace.StarvationFreedom) { // a deadlock starves someone
				if run, err := starvation(); run == nil {
					return nil, err
				}
			}
			return space.Deadlock(ctx, l.Blocking)
		},
		trace.StarvationFreedom: starvation,
		trace.ExitCompletes:     func() (*explore.Run, error) { return space.StuckExit(ctx, l.Blocking) },
		trace.FCFS:              func() (*explore.Run, error) { return space.Overtaking(ctx) },
	}
	for _, property := range trace.LockProperties {
		if r.Properties[property] == result.Skipped || space.States == 0 {
			continue
		}
		run, err := finders[property]()
		if runs[property] = run; err != nil || run != nil && hasty {
			return runs, err
		}
		if run == nil && (space.HasEveryEdge() || space.Complete && property == trace.MutualExclusion) {
			r.Properties[property] = result.Holds
		}
	}
	return runs, nil
}

func countOvertaking(ctx context.Context, space *explore.Space, r *result.Lock, overtaken bool) (err error) {
	most := 0
	if overtaken {
		most, err = space.MostOvertaken(ctx)
	}
	if err == nil {
		r.Overtaken = new(countOf(most))
	}
	return err
}

func countOf(n int) result.Count {
	if n == graph.Endless {
		return result.Unbounded
	}
	return result.Count(n)
}

func (l *Lock) conclude(r *result.Lock, space *explore.Space) *result.Lock {
	r.Searched = &result.Searched{States: space.States}
	l.caveats(&r.Findings, space.Overflowed)
	states := result.Plural(space.States, "state")
	switch {
	case space.Cut != nil:
		r.Warnings = append(r.Warnings, cutShort("search", space.Cut, states))
	case !space.Complete && r.Fault == "" && r.HasVerdict(result.Undecided):
		r.Notes = append(r.Notes, "The search ended after "+states+" because mutual exclusion is lost. "+
			"To decide another property all the same, ask for it alone.")
	case space.Complete && !space.Entered && r.Fault == "":
		r.Empty, r.Warnings = true, append(r.Warnings, "NOBODY CAN EVER ENTER the critical section, so what holds, holds for that reason alone.")
	}
	if !slices.ContainsFunc(gradeProperties, func(p trace.Property) bool { return !l.asks(p) }) {
		r.Grade = gradeOf(r.Properties)
	}
	return r
}

func gradeOf(verdicts map[trace.Property]result.Verdict) result.Grade {
	for i, property := range gradeProperties {
		if verdicts[property] == result.Violated {
			return []result.Grade{result.GradeX, result.GradeM, result.GradeD}[i]
		}
		if verdicts[property] != result.Holds {
			return result.GradeUndecided
		}
	}
	return result.GradeS
}
