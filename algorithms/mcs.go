package algorithms

import "github.com/flicker-testbed/flicker/registers"

// MCS (Mellor-Crummey and Scott, 1991) queues the contenders in a linked list.
// Each spins on a bit of its own, which the one before it clears.
func MCS(m *registers.Memory, n int) Lock {
	return mcs(m, n, func(tail, i int) bool { return tail == i })
}

// MCSMisreadCAS is [MCS] with an exit that takes the result of its
// compare-and-swap for the new value, when it is the old one.
func MCSMisreadCAS(m *registers.Memory, n int) Lock {
	return mcs(m, n, func(tail, _ int) bool { return tail == none })
}

func mcs(m *registers.Memory, n int, emptied func(tail, i int) bool) Lock {
	m.Require(n >= 2, needsTwoOrMore)
	l := processOrNone(m, "l", n, registers.ReadModifyWrite())
	next := m.Ints("next", n, none, n-1, registers.Local(), registers.Initial(none), registers.Format(showProcess))
	locked := m.Bits("locked", n, registers.Local())
	return Lock{
		Enter: func(p *registers.Process) {
			i := p.ID()
			next[i].Write(p, none)
			pred := l.Swap(p, i)
			p.EndDoorway()
			if pred != none {
				locked[i].Write(p, true)
				next[pred].Write(p, i)
				p.Await(func() bool { return !locked[i].Read(p) })
			}
		},
		Exit: func(p *registers.Process) {
			i := p.ID()
			succ := next[i].Read(p)
			if succ == none {
				if emptied(l.CompareAndSwap(p, i, none), i) {
					return
				}
				p.Await(func() bool {
					succ = next[i].Read(p)
					return succ != none
				})
			}
			locked[succ].Write(p, false)
		},
	}
}
