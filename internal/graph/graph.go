// Package graph builds the graph of all reachable states, and finds cycles and
// paths in it. It knows a state only as some words, and a step as a label.
package graph

import "slices"

// ID numbers the states in breadth-first order, from 0 for the first. The
// order does not depend on the number of workers.
type ID = uint32

// Label says which step an edge is.
type Label uint16

// Edge is one step.
type Edge struct {
	From, To ID
	Label    Label
}

// Graph is the states that a search has reached.
type Graph struct {
	// Complete says that every state was expanded. Otherwise the last states have no edges yet.
	Complete bool
	// Levels has the first state at each distance from the start, and then Len.
	Levels []ID

	words   int
	states  [][]uint64 // pages
	parents paged[ID]
	ends    paged[uint32] // where the edges of each state end
	targets paged[ID]
	labels  paged[Label]
}

// Len is the number of states.
func (g *Graph) Len() int { return int(g.parents.len) }

// State gives the words of a state.
func (g *Graph) State(id ID) []uint64 {
	at := int(id%pageSize) * g.words
	return g.states[id>>pageBits][at : at+g.words]
}

func (g *Graph) span(id ID) (first, end uint32) {
	if id >= g.ends.len {
		return 0, 0
	}
	if id > 0 {
		first = g.ends.at(id - 1)
	}
	return first, g.ends.at(id)
}

// Edges yields the edges that leave a state.
func (g *Graph) Edges(id ID) func(yield func(Edge) bool) {
	return func(yield func(Edge) bool) {
		for at, end := g.span(id); at < end; at++ {
			if !yield(Edge{id, g.targets.at(at), g.labels.at(at)}) {
				return
			}
		}
	}
}

// PathTo gives the states of a shortest path from the start, both ends included.
func (g *Graph) PathTo(id ID) []ID {
	path := []ID{id}
	for ; id != 0; path = append(path, id) {
		id = g.parents.at(id)
	}
	slices.Reverse(path)
	return path
}

// Bytes is the memory that the graph takes.
func (g *Graph) Bytes() int64 {
	return int64(g.Len())*int64(8*g.words+4) + 4*int64(g.ends.len) + 6*int64(g.targets.len)
}

// PassBytes is about the most that one call of Components or Longest takes.
func (g *Graph) PassBytes() int64 { return 24 * int64(g.Len()) }

// Nearest gives a shortest path from a state, along edges that are allowed, that
// ends in one that is wanted. It is nil if there is none.
func (g *Graph) Nearest(from ID, allowed, wanted func(Edge) bool) []Edge {
	reachedBy := map[ID]Edge{from: {}}
	for queue := []ID{from}; len(queue) > 0; queue = queue[1:] {
		for e := range g.Edges(queue[0]) {
			if !allowed(e) {
				continue
			}
			if wanted(e) {
				path := []Edge{e}
				for ; e.From != from; path = append(path, e) {
					e = reachedBy[e.From]
				}
				slices.Reverse(path)
				return path
			}
			if _, seen := reachedBy[e.To]; !seen {
				reachedBy[e.To], queue = e, append(queue, e.To)
			}
		}
	}
	return nil
}
