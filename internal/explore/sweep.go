package explore

import (
	"context"
	"sync"

	"github.com/flicker-testbed/flicker/internal/budget"
	"github.com/flicker-testbed/flicker/internal/stateset"
)

// sweep is the fast search for a collision or a fault. It keeps no paths: if it
// finds one, the graph search goes the same way again to show it.
//
// It is breadth first, in rounds of two phases that need no locks. Workers
// expand states and sort the successors by shard; then each shard is filled by
// one worker.
//
// Steps of two processes that commute lead to one state by two orders, and one
// is enough. So after a step of p, each q < p whose step commutes with it is
// asleep for one state. No state is lost, or reached later: of the steps into a
// state from the level before, that of the highest process cannot be asleep,
// since commuting would give such a step of a higher one.
type sweep struct {
	*layout
	limits   budget.Limits
	visited  *stateset.Set
	sweepers []*sweeper

	pagesMutex sync.Mutex
	freePages  [][]uint64
	pages      int
}

// sweeper is one worker. The bits above a state say who is asleep.
type sweeper struct {
	table    *table
	outboxes [stateset.Shards][]uint64
	reached  [][]uint64 // pages of the next level
	alarmed  bool
}

const (
	statesInPage = 1024
	pagesInRound = 32 // for each worker
)

// sweep reports whether a collision or a fault can be reached.
func (s *Space) sweep(ctx context.Context) (alarmed bool, err error) {
	w := &sweep{layout: s.layout, limits: s.limits, visited: stateset.New(max(1, int(s.lastBits)))}
	defer w.visited.Close()
	for range s.limits.Workers {
		w.sweepers = append(w.sweepers, &sweeper{table: newTable(s.layout)})
	}
	alarmed, err = w.run(ctx)
	s.States = w.visited.Len()
	for _, sweeper := range w.sweepers {
		s.Entered, s.Stopped = s.Entered || sweeper.table.entered, s.Stopped || sweeper.table.stopped
	}
	return alarmed, err
}

// run heeds an alarm only at the end of a level, so the workers change nothing in the result.
func (s *sweep) run(ctx context.Context) (alarmed bool, err error) {
	start := s.start()
	level := [][]uint64{append(s.newPage(), s.visited.Add(int(s.visited.Shard(start[0])), start)...)}
	for len(level) > 0 && !alarmed {
		for len(level) > 0 {
			pages := min(len(level), pagesInRound*s.limits.Workers)
			if err := s.round(ctx, level[:pages]); err != nil {
				return false, err
			}
			level = level[pages:]
		}
		for _, w := range s.sweepers {
			level, alarmed, w.reached = append(level, w.reached...), alarmed || w.alarmed, nil
		}
	}
	return alarmed, nil
}

func (s *sweep) round(ctx context.Context, pages [][]uint64) error {
	workers := min(s.limits.Workers, (len(pages)+1)/2)
	err := budget.Each(workers, len(pages), func(worker, page int) error {
		s.expand(s.sweepers[worker], pages[page])
		return ctx.Err()
	})
	if err != nil {
		return err
	}
	s.freePages = append(s.freePages, pages...)
	err = budget.Each(workers, stateset.Shards, func(worker, shard int) error {
		for _, from := range s.sweepers[:workers] {
			s.keep(s.sweepers[worker], s.visited.Add(shard, from.outboxes[shard]))
		}
		return nil
	})
	if err != nil {
		return err
	}
	memory := s.visited.Bytes() + int64(s.pages)*statesInPage*8
	for _, w := range s.sweepers {
		memory += w.table.bytes()
		for shard, outbox := range w.outboxes {
			w.outboxes[shard], memory = outbox[:0], memory+8*int64(cap(outbox))
		}
	}
	return s.limits.Check(ctx, budget.Progress{Doing: "searching", States: s.visited.Len(), Memory: memory})
}

func (s *sweep) expand(w *sweeper, page []uint64) {
	t, hasher, width := w.table, s.visited.Hasher, s.lastBits
	loaded := t.loaded[:len(t.processes)]
	for _, item := range page {
		// Shifts by 64 give 0, so with no bits to spare nobody sleeps.
		state, asleep := item&(1<<width-1), item>>width
		critical := t.load(state)
		for process, f := range loaded {
			if asleep>>(process&63)&1 == 1 {
				continue
			}
			e := t.step(state, process)
			if e.faults || e.enters && critical > 0 {
				w.alarmed = true
			}
			var sleepers uint64
			for other, g := range loaded[:process] {
				conflict := f.changes&g.touches | f.touches&g.changes
				sleepers |= ((conflict|-conflict)>>63 ^ 1) << (other & 63)
			}
			for _, flip := range t.flips[e.first:e.end] {
				outbox := &w.outboxes[hasher.Shard(state^flip)]
				*outbox = append(*outbox, state^flip|sleepers<<width)
			}
		}
	}
}

func (s *sweep) keep(w *sweeper, states []uint64) {
	for len(states) > 0 {
		if len(w.reached) == 0 || len(w.reached[len(w.reached)-1]) == statesInPage {
			w.reached = append(w.reached, s.newPage())
		}
		page := &w.reached[len(w.reached)-1]
		fits := min(len(states), statesInPage-len(*page))
		*page, states = append(*page, states[:fits]...), states[fits:]
	}
}

func (s *sweep) newPage() []uint64 {
	s.pagesMutex.Lock()
	defer s.pagesMutex.Unlock()
	if last := len(s.freePages) - 1; last >= 0 {
		page := s.freePages[last]
		s.freePages = s.freePages[:last]
		return page[:0]
	}
	s.pages++
	return make([]uint64, 0, statesInPage)
}
