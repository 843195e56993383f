package algorithms

import "github.com/flicker-testbed/flicker/registers"

// BurnsLynch (Burns and Lynch, 1993) uses one bit for each process, which gives
// way to lower numbers and waits out higher ones.
func BurnsLynch(m *registers.Memory, n int) Lock {
	m.Require(n >= 2, needsTwoOrMore)
	flag := m.Bits("flag", n, registers.Owned())
	return Lock{
		Enter: func(p *registers.Process) {
			i := p.ID()
			p.Await(func() bool {
				flag[i].Write(p, false)
				for j := range i {
					p.Await(func() bool { return !flag[j].Read(p) })
				}
				flag[i].Write(p, true)
				return !exists(i, func(j int) bool { return flag[j].Read(p) })
			})
			for j := i + 1; j < n; j++ {
				p.Await(func() bool { return !flag[j].Read(p) })
			}
		},
		Exit: func(p *registers.Process) { flag[p.ID()].Write(p, false) },
	}
}

// Lamport1Bit (Lamport, 1986) raises its one bit at once, and lowers it only to
// wait for a lower number that it finds in the way.
func Lamport1Bit(m *registers.Memory, n int) Lock {
	m.Require(n >= 2, needsTwoOrMore)
	x := m.Bits("x", n, registers.Owned())
	return Lock{
		Enter: func(p *registers.Process) {
			i := p.ID()
		start:
			p.At("start")
			x[i].Write(p, true)
			for j := range i {
				if x[j].Read(p) {
					x[i].Write(p, false)
					p.Await(func() bool { return !x[j].Read(p) })
					goto start
				}
			}
			for j := i + 1; j < n; j++ {
				p.Await(func() bool { return !x[j].Read(p) })
			}
		},
		Exit: func(p *registers.Process) { x[p.ID()].Write(p, false) },
	}
}
