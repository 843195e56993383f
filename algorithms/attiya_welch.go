package algorithms

import "github.com/flicker-testbed/flicker/registers"

// Asymmetric (Attiya and Welch, 2004) needs no turn, since process 1 always
// gives way to process 0.
func Asymmetric(m *registers.Memory, n int) Lock {
	m.Require(n == 2, needsTwo)
	want := m.Bits("want", 2, registers.Owned())
	return Lock{
		Enter: func(p *registers.Process) {
			if p.ID() == 0 {
				want[0].Write(p, true)
				p.Await(func() bool { return !want[1].Read(p) })
				return
			}
			p.Await(func() bool {
				want[1].Write(p, false)
				p.Await(func() bool { return !want[0].Read(p) })
				want[1].Write(p, true)
				return !want[0].Read(p)
			})
		},
		Exit: func(p *registers.Process) { want[p.ID()].Write(p, false) },
	}
}

// AttiyaWelch (Attiya and Welch, 2004) is [Asymmetric] with roles that change:
// the last process to leave is the one that gives way.
func AttiyaWelch(m *registers.Memory, n int) Lock {
	return attiyaWelch(m, n, attiyaWelchChange{})
}

// AttiyaWelchGuarded is [AttiyaWelch] with an exit that writes turn only to change it.
func AttiyaWelchGuarded(m *registers.Memory, n int) Lock {
	return attiyaWelch(m, n, attiyaWelchChange{guarded: true})
}

// AttiyaWelchVariant (Shao, Welch, Pierce and Lee, 2011) restates [AttiyaWelch]
// without its goto, and so reads turn once more.
func AttiyaWelchVariant(m *registers.Memory, n int) Lock {
	return attiyaWelchVariant(m, n, attiyaWelchChange{})
}

// AttiyaWelchVariantGuarded is [AttiyaWelchVariant] without that extra read,
// and with an exit that writes turn only to change it.
func AttiyaWelchVariantGuarded(m *registers.Memory, n int) Lock {
	return attiyaWelchVariant(m, n, attiyaWelchChange{guarded: true})
}

type attiyaWelchChange struct{ guarded bool }

func attiyaWelch(m *registers.Memory, n int, change attiyaWelchChange) Lock {
	m.Require(n == 2, needsTwo)
	flag, turn := m.Bits("flag", 2, registers.Owned()), m.Int("turn", 0, 1)
	return Lock{
		Enter: func(p *registers.Process) {
			i, j := p.ID(), 1-p.ID()
		start:
			p.At("start")
			flag[i].Write(p, false)
			p.Await(func() bool { return !flag[j].Read(p) || turn.Read(p) == j })
			flag[i].Write(p, true)
			if turn.Read(p) == i {
				if flag[j].Read(p) {
					goto start
				}
			} else {
				p.Await(func() bool { return !flag[j].Read(p) })
			}
		},
		Exit: attiyaWelchExit(flag, turn, change),
	}
}

func attiyaWelchVariant(m *registers.Memory, n int, change attiyaWelchChange) Lock {
	m.Require(n == 2, needsTwo)
	flag, turn := m.Bits("flag", 2, registers.Owned()), m.Int("turn", 0, 1)
	return Lock{
		Enter: func(p *registers.Process) {
			i, j := p.ID(), 1-p.ID()
			var seen int
			p.Await(func() bool {
				flag[i].Write(p, false)
				p.Await(func() bool { return !flag[j].Read(p) || turn.Read(p) == j })
				flag[i].Write(p, true)
				seen = turn.Read(p)
				return seen == j || !flag[j].Read(p)
			})
			if !change.guarded {
				seen = turn.Read(p)
			}
			if seen == j {
				p.Await(func() bool { return !flag[j].Read(p) })
			}
		},
		Exit: attiyaWelchExit(flag, turn, change),
	}
}

func attiyaWelchExit(flag []registers.Bit, turn registers.Int, change attiyaWelchChange) func(*registers.Process) {
	return func(p *registers.Process) {
		i := p.ID()
		if !change.guarded || turn.Read(p) != i {
			turn.Write(p, i)
		}
		flag[i].Write(p, false)
	}
}
