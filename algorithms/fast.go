package algorithms

import (
	"fmt"

	"github.com/flicker-testbed/flicker/registers"
)

// LamportFast (Lamport, 1987) enters in five accesses when it is alone: write
// x, read y, write y, read x. Only a process that finds x changed scans the rest.
func LamportFast(m *registers.Memory, n int) Lock {
	m.Require(n >= 2, needsTwoOrMore)
	x, y := processOrNone(m, "x", n), processOrNone(m, "y", n)
	want := m.Bits("want", n, registers.Owned())
	return Lock{
		Enter: func(p *registers.Process) {
			i := p.ID()
		start:
			p.At("start")
			want[i].Write(p, true)
			x.Write(p, i)
			if y.Read(p) != none {
				want[i].Write(p, false)
				p.Await(func() bool { return y.Read(p) == none })
				goto start
			}
			y.Write(p, i)
			if x.Read(p) != i {
				p.At("slow")
				want[i].Write(p, false)
				for j := range n {
					p.Await(func() bool { return !want[j].Read(p) })
				}
				if y.Read(p) != i {
					p.Await(func() bool { return y.Read(p) == none })
					goto start
				}
			}
		},
		Exit: func(p *registers.Process) {
			y.Write(p, none)
			want[p.ID()].Write(p, false)
		},
	}
}

// LamportFastDelay (Lamport, 1987) is [LamportFast] with a delay for the scan,
// long enough for a rival to get through its critical section.
func LamportFastDelay(m *registers.Memory, n int) Lock {
	m.Require(n >= 2, needsTwoOrMore)
	m.AssumeShortCriticalSections()
	x, y := processOrNone(m, "x", n), processOrNone(m, "y", n)
	return Lock{
		Enter: func(p *registers.Process) {
			i := p.ID()
		start:
			p.At("start")
			x.Write(p, i)
			if y.Read(p) != none {
				goto start
			}
			y.Write(p, i)
			if x.Read(p) != i {
				p.Delay(3)
				if y.Read(p) != i {
					goto start
				}
			}
		},
		Exit: func(p *registers.Process) { y.Write(p, none) },
	}
}

// Fischer (published by Lamport, 1987) claims a free lock, and delays until
// every rival claim has landed. The last writer wins.
func Fischer(m *registers.Memory, n int) Lock {
	m.Require(n >= 2, needsTwoOrMore)
	lock := processOrNone(m, "lock", n)
	return Lock{
		Enter: func(p *registers.Process) {
			i := p.ID()
			p.Await(func() bool {
				p.Await(func() bool { return lock.Read(p) == none })
				lock.Write(p, i)
				p.Delay(1)
				return lock.Read(p) == i
			})
		},
		Exit: func(p *registers.Process) { lock.Write(p, none) },
	}
}

// AlurTaubenfeld (Alur and Taubenfeld, 1996) delays only under contention, and
// marks a fast entry in z, so that a critical section may take any time.
func AlurTaubenfeld(m *registers.Memory, n int) Lock {
	m.Require(n >= 2, needsTwoOrMore)
	x, y, z := processOrNone(m, "x", n), processOrNone(m, "y", n), m.Bit("z")
	return Lock{
		Enter: func(p *registers.Process) {
			i := p.ID()
		start:
			p.At("start")
			x.Write(p, i)
			p.Await(func() bool { return y.Read(p) == none })
			y.Write(p, i)
			if x.Read(p) != i {
				p.Delay(2)
				if y.Read(p) != i {
					goto start
				}
				p.Await(func() bool { return !z.Read(p) })
			} else {
				z.Write(p, true)
			}
		},
		Exit: func(p *registers.Process) {
			z.Write(p, false)
			if y.Read(p) == p.ID() {
				y.Write(p, none)
			}
		},
	}
}

// MichaelScott (Michael and Scott, 1993) keeps the y and z of [AlurTaubenfeld]
// in the halves of one register, so that one access reads or clears both.
func MichaelScott(m *registers.Memory, n int) Lock {
	m.Require(n >= 2, needsTwoOrMore)
	const out, in = 0, 1
	pair := func(claimant, f int) int { return 2*(claimant-none) + f }
	claimant := func(packed int) int { return packed/2 + none }
	f := func(packed int) int { return packed % 2 }
	x := processOrNone(m, "x", n)
	y := m.Int("y", pair(none, out), pair(n-1, in), registers.ReadModifyWrite(),
		registers.Format(func(packed int) string {
			return fmt.Sprintf("(%s, %s)", showProcess(claimant(packed)), [...]string{"out", "in"}[f(packed)])
		}))
	return Lock{
		Enter: func(p *registers.Process) {
			i := p.ID()
		start:
			p.At("start")
			x.Write(p, i)
			if claimant(y.Read(p)) != none {
				goto start
			}
			y.Update(p, func(old int) int { return pair(i, f(old)) })
			p.At("claimed")
			if x.Read(p) != i {
				p.Delay(2)
				if y.Read(p) != pair(i, out) {
					goto start
				}
			}
			y.Update(p, func(old int) int { return pair(claimant(old), in) })
		},
		Exit: func(p *registers.Process) { y.Write(p, pair(none, out)) },
	}
}
