package algorithms

import "github.com/flicker-testbed/flicker/registers"

// Dijkstra (1965) lets a process take the turn k from an idle holder, and then
// check that nobody else has got as far.
func Dijkstra(m *registers.Memory, n int) Lock {
	m.Require(n >= 2, needsTwoOrMore)
	b := m.Bits("b", n, registers.Owned(), registers.Initial(1))
	c := m.Bits("c", n, registers.Owned(), registers.Initial(1))
	k := m.Int("k", 0, n-1)
	return Lock{
		Enter: func(p *registers.Process) {
			i := p.ID()
			b[i].Write(p, false)
			p.Await(func() bool {
				if k.Read(p) != i {
					c[i].Write(p, true)
					if b[k.Read(p)].Read(p) {
						k.Write(p, i)
					}
					return false
				}
				c[i].Write(p, false)
				return !exists(n, func(j int) bool { return j != i && !c[j].Read(p) })
			})
		},
		Exit: func(p *registers.Process) {
			c[p.ID()].Write(p, true)
			b[p.ID()].Write(p, true)
		},
	}
}

// Knuth (1966) passes the turn k of [Dijkstra] round a ring. A process defers
// to every active one between the holder and itself.
func Knuth(m *registers.Memory, n int) Lock {
	m.Require(n >= 2, needsTwoOrMore)
	control, k := m.Ints("control", n, 0, 2, registers.Owned()), m.Int("k", 0, n-1)
	below := func(j int) int { return (j + n - 1) % n }
	return Lock{
		Enter: func(p *registers.Process) {
			i := p.ID()
		start:
			p.At("start")
			control[i].Write(p, 1)
			p.Await(func() bool {
				for j := k.Read(p); j != i; j = below(j) {
					if control[j].Read(p) != 0 {
						return false
					}
				}
				return true
			})
			control[i].Write(p, 2)
			for j := n - 1; j >= 0; j-- {
				p.At("alone", j)
				if j != i && control[j].Read(p) == 2 {
					goto start
				}
			}
			k.Write(p, i)
		},
		Exit: func(p *registers.Process) {
			k.Write(p, below(p.ID()))
			control[p.ID()].Write(p, 0)
		},
	}
}
