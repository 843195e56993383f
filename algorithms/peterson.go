package algorithms

import "github.com/flicker-testbed/flicker/registers"

// Peterson (1981) raises a flag and then offers to wait: of two rivals, the
// later to write turn does.
func Peterson(m *registers.Memory, n int) Lock {
	m.Require(n == 2, needsTwo)
	flag, turn := m.Bits("flag", 2, registers.Owned()), m.Int("turn", 0, 1)
	return Lock{
		Enter: func(p *registers.Process) {
			i, j := p.ID(), 1-p.ID()
			flag[i].Write(p, true)
			turn.Write(p, i)
			p.EndDoorway()
			p.Await(func() bool { return !flag[j].Read(p) || turn.Read(p) == j })
		},
		Exit: func(p *registers.Process) { flag[p.ID()].Write(p, false) },
	}
}

// PetersonFenced is [Peterson] with a fence between its writes and its reads.
func PetersonFenced(m *registers.Memory, n int) Lock {
	m.Require(n == 2, needsTwo)
	flag, turn := m.Bits("flag", 2, registers.Owned()), m.Int("turn", 0, 1)
	return Lock{
		Enter: func(p *registers.Process) {
			i, j := p.ID(), 1-p.ID()
			flag[i].Write(p, true)
			turn.Write(p, i)
			p.Fence()
			p.EndDoorway()
			p.Await(func() bool { return !flag[j].Read(p) || turn.Read(p) == j })
		},
		Exit: func(p *registers.Process) { flag[p.ID()].Write(p, false) },
	}
}

// Kessels (1982) splits the turn of [Peterson] into two bits with one writer
// each: the turn is their sum modulo 2.
func Kessels(m *registers.Memory, n int) Lock {
	m.Require(n == 2, needsTwo)
	q, r := m.Bits("q", 2, registers.Owned()), m.Ints("r", 2, 0, 1, registers.Owned())
	return Lock{
		Enter: func(p *registers.Process) {
			i, j := p.ID(), 1-p.ID()
			q[i].Write(p, true)
			r[i].Write(p, (r[j].Read(p)+i)%2)
			p.Await(func() bool { return !q[j].Read(p) || r[i].Read(p) != (r[j].Read(p)+i)%2 })
		},
		Exit: func(p *registers.Process) { q[p.ID()].Write(p, false) },
	}
}

// Anderson (James Anderson, 1993) splits the turn like [Kessels], and shows its
// half by which of two gates it opens, so that the other waits on a single bit.
func Anderson(m *registers.Memory, n int) Lock {
	m.Require(n == 2, needsTwo)
	gateP := m.Bits("p", 2, registers.Owned(), registers.Initial(1))
	gateQ := m.Bits("q", 2, registers.Owned(), registers.Initial(1))
	t := m.Ints("t", 2, 0, 1, registers.Owned(), registers.Initial(1))
	return Lock{
		Enter: func(p *registers.Process) {
			i, j := p.ID(), 1-p.ID()
			gateP[i].Write(p, false)
			gateQ[i].Write(p, false)
			x := t[j].Read(p) ^ i
			t[i].Write(p, x)
			if x != i {
				gateP[i].Write(p, true)
			} else {
				gateQ[i].Write(p, true)
			}
			if x == 1 {
				p.Await(func() bool { return gateP[j].Read(p) })
			} else {
				p.Await(func() bool { return gateQ[j].Read(p) })
			}
		},
		Exit: func(p *registers.Process) {
			gateP[p.ID()].Write(p, true)
			gateQ[p.ID()].Write(p, true)
		},
	}
}

// Filter (Peterson, 1981) stacks n-1 levels of [Peterson]: each level holds
// back the last process to reach it.
func Filter(m *registers.Memory, n int) Lock {
	m.Require(n >= 2, needsTwoOrMore)
	level := m.Ints("level", n, 0, n-1, registers.Owned())
	victim := make([]registers.Int, n)
	for l := 1; l < n; l++ {
		victim[l] = m.Int(indexed("victim", l), 0, n-1)
	}
	return Lock{
		Enter: func(p *registers.Process) {
			i := p.ID()
			for l := 1; l < n; l++ {
				p.At("climb", l)
				level[i].Write(p, l)
				victim[l].Write(p, i)
				rival := func(k int) bool {
					p.At("scan", l, k)
					return k != i && level[k].Read(p) >= l
				}
				p.Await(func() bool { return !exists(n, rival) || victim[l].Read(p) != i })
			}
		},
		Exit: func(p *registers.Process) { level[p.ID()].Write(p, 0) },
	}
}
