// Package explore searches every state that a machine's automata can reach: for
// collisions and faults, fair loops, overtaking, and the histories of an object.
// States are stored whole, so a complete search misses none.
package explore

import (
	"context"
	"sync/atomic"

	"github.com/flicker-testbed/flicker/internal/automaton"
	"github.com/flicker-testbed/flicker/internal/budget"
	"github.com/flicker-testbed/flicker/internal/graph"
	"github.com/flicker-testbed/flicker/internal/machine"
	"github.com/flicker-testbed/flicker/internal/program"
)

// Space is the states that a search has reached.
type Space struct {
	States int
	// Complete says that these are all. If not, either Cut says which limit
	// ended the search, or it ended at a collision or a fault.
	Complete   bool
	Cut        *budget.Cut
	Entered    bool // someone is in the critical section in some state
	Overflowed bool // a write finds its store buffer full in some state
	Stopped    bool // someone has reached the bound in some state

	*layout
	graph                *graph.Graph
	limits               budget.Limits
	collision, fault     graph.ID // the first such state; 0, the start, is neither
	events               []Event  // of the labels from firstEvent on
	hasty, edges         bool
	deadlock, starvation known
}

// Run is a counterexample.
type Run struct {
	Moves []machine.Move
	Loop  int // the index from which the moves repeat for ever, or NoLoop
}

// NoLoop marks a finite Run.
const NoLoop = -1

// Plan says how far to search.
type Plan struct {
	// Edges keeps the steps between states, as all but Collision and Fault need.
	Edges bool
	// AfterCollision and AfterFault end the search at the first level with so
	// many states once one has been reached.
	AfterCollision, AfterFault int
	// Unreduced keeps the states that a search with no edges can do without.
	Unreduced bool
	// Hasty takes the first process that is found stuck, and not the one with the shortest lasso.
	Hasty bool
	// UntilDeadlock, if set, says that no edges matter once there is a deadlock under that blocking.
	UntilDeadlock *machine.Blocking
}

// Search reaches the states of whole automata. A limit is no error: see Space.Cut.
func Search(ctx context.Context, m *machine.Machine, automata automaton.Set, limits budget.Limits, plan Plan) (*Space, error) {
	s := &Space{layout: newLayout(m, automata, false, 0), limits: limits.Filled(), hasty: plan.Hasty}
	if !s.tabulates() {
		plan.UntilDeadlock = nil // there is no faster way to go on
	}
	if plan.Edges || !s.tabulates() {
		if err := s.build(ctx, plan, s.newExpander); err != nil || s.deadlock.run == nil {
			return s, err
		}
	}
	if alarmed, err := s.sweep(ctx, !plan.Unreduced); !alarmed {
		s.Complete = err == nil
		return s, s.ended(err)
	}
	plan.UntilDeadlock = nil
	return s, s.build(ctx, plan, s.newExpander)
}

// HasEveryEdge reports whether a search for a loop or for overtaking can miss nothing.
func (s *Space) HasEveryEdge() bool { return s.graph != nil && s.graph.Complete && s.edges }

func (s *Space) build(ctx context.Context, plan Plan, newExpander func() graph.Expander) (err error) {
	scratch, nextLook := s.machine.NewState(), 10_000
	s.graph, err = graph.Build(ctx, s.limits, graph.Search{
		Start: s.start(), NewExpander: newExpander, Edges: plan.Edges, Narrow: s.words == 1 && s.lastBits <= 32,
		Level: func(g *graph.Graph, first, end graph.ID) (stop bool) {
			for id := first; id < end; id++ {
				s.inspect(id, g.State(id), scratch)
			}
			if s.collision != 0 && g.Len() >= plan.AfterCollision || s.fault != 0 && g.Len() >= plan.AfterFault {
				return true
			}
			if plan.UntilDeadlock == nil || g.Len() < nextLook {
				return false
			}
			s.graph, nextLook = g, 4*g.Len()
			deadlock, _ := s.Deadlock(ctx, *plan.UntilDeadlock) // if ctx has ended, the search sees that too
			return deadlock != nil
		},
	})
	s.States, s.Complete, s.edges = s.graph.Len(), s.graph.Complete, plan.Edges
	return s.ended(err)
}

// ended keeps a limit, and passes on any other error.
func (s *Space) ended(err error) error {
	if s.limits.Exceeded(s.States) {
		s.States = s.limits.States // how far past it a round goes depends on the workers
	}
	var isCut bool
	if s.Cut, isCut = budget.AsCut(err); isCut {
		return nil
	}
	return err
}

func (s *Space) inspect(id graph.ID, state []uint64, scratch *machine.State) {
	critical := 0
	for process := range s.processes {
		switch at := s.at(state, process); {
		case at.Section == program.Critical:
			critical++
		case at.Kind == program.Faulted && s.fault == 0:
			s.fault = id
		case at.Kind == program.Stopped:
			s.Stopped = true
		case s.machine.Buffer > 0 && !s.Overflowed:
			s.unpackProcess(state, process, scratch)
			s.Overflowed = scratch.Overflows(process)
		}
	}
	if s.Entered = s.Entered || critical > 0; critical > 1 && s.collision == 0 {
		s.collision = id
	}
}

// Collision gives a shortest run that ends with two in the critical section, or nil.
func (s *Space) Collision() *Run { return s.runTo(s.collision) }

// Fault gives a shortest run that ends in a fault, or nil.
func (s *Space) Fault() *Run { return s.runTo(s.fault) }

func (s *Space) runTo(id graph.ID) *Run {
	if id == 0 {
		return nil
	}
	return &Run{Moves: s.moves(id, nil), Loop: NoLoop}
}

// moves gives those of a shortest path to a state, and then of some edges from it.
func (s *Space) moves(id graph.ID, edges []graph.Edge) []machine.Move {
	in, path := newInterpreter(s.layout), s.graph.PathTo(id)
	var moves []machine.Move
	for i := 1; i < len(path); i++ {
		moves = append(moves, in.move(s.graph.State(path[i-1]), s.graph.State(path[i]), func(outcome) bool { return true }))
	}
	for _, e := range edges {
		moves = append(moves, in.move(s.graph.State(e.From), s.graph.State(e.To), func(o outcome) bool {
			return s.eventOf(e.Label) == in.event(o)
		}))
	}
	return moves
}

func (s *Space) actor(e graph.Edge) machine.Actor { return s.eventOf(e.Label).Actor }

func (s *Space) placeAt(id graph.ID, process int) *place { return s.at(s.graph.State(id), process) }

// enters reports whether an edge takes its process into the critical section.
func (s *Space) enters(e graph.Edge) bool {
	actor := s.actor(e)
	return actor.Role() == machine.Run && s.placeAt(e.To, actor.Process()).Section == program.Critical
}

// passes runs jobs that each walk the whole graph, as many at once as memory allows.
func (s *Space) passes(doing string, count int, job func(item int) error) error {
	workers := int(min(int64(s.limits.Workers), (s.limits.Memory-s.graph.Bytes())/s.graph.PassBytes()))
	s.limits.Report(budget.Progress{
		Doing: doing, States: s.States, Memory: s.graph.Bytes() + int64(max(workers, 1))*s.graph.PassBytes(),
	})
	return budget.Each(workers, count, func(_, item int) error { return job(item) })
}

// shortest gives the shortest of the runs that some passes find, or nil.
func (s *Space) shortest(doing string, count int, find func(item int) (*Run, error)) (*Run, error) {
	runs := make([]*Run, count)
	found := make([]atomic.Bool, count)
	err := s.passes(doing, count, func(item int) (err error) {
		for earlier := range item {
			if s.hasty && found[earlier].Load() {
				return nil
			}
		}
		runs[item], err = find(item)
		found[item].Store(runs[item] != nil)
		return err
	})
	var best *Run
	for _, run := range runs {
		if run != nil && (best == nil || !s.hasty && len(run.Moves) < len(best.Moves)) {
			best = run
		}
	}
	if best != nil {
		return best, nil
	}
	return nil, err
}
