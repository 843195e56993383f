package constructions

import "github.com/flicker-testbed/flicker/registers"

// gossip is a matrix of SWSR registers of stamped values, one from each process
// to each other. What a process would tell itself, it keeps in private.
type gossip struct {
	row, column map[int][]registers.Int // what a process writes, and what it reads
	own         registers.Private
}

// collect gives the newest of known and of all that the process has been told.
func (g gossip) collect(p *registers.Process, known int) int {
	g.own.Set(p, max(g.own.Get(p), known))
	for k, told := range g.column[p.ID()] {
		p.At("collect", k)
		g.own.Set(p, max(g.own.Get(p), told.Read(p)))
	}
	p.At("collected")
	return g.own.Get(p)
}

func (g gossip) tell(p *registers.Process, newest int) {
	g.own.Set(p, newest)
	for _, told := range g.row[p.ID()] {
		told.Write(p, newest)
	}
}

// declareGossip serves processes that collect and tell once in each operation on spec.
func declareGossip(m *registers.Memory, spec registers.Spec, stamps stamping, name string, processes []int) gossip {
	g := gossip{row: map[int][]registers.Int{}, column: map[int][]registers.Int{}, own: m.Private(0)}
	for _, from := range processes {
		for _, to := range without(processes, from) {
			told := stamps.declare(m, registers.Spec{
				Name:    indexed(name, from, to),
				Writers: []int{from}, Writes: operations(spec, from),
				Readers: []int{to}, Reads: operations(spec, to),
			})
			g.row[from], g.column[to] = append(g.row[from], told), append(g.column[to], told)
		}
	}
	return g
}
