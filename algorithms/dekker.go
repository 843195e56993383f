package algorithms

import "github.com/flicker-testbed/flicker/registers"

// Dekker (1962) settles a clash of flags by a turn: the process without the
// turn lowers its flag until it gets it.
func Dekker(m *registers.Memory, n int) Lock {
	return dekker(m, n, dekkerVariant{})
}

// DekkerGuarded is [Dekker] with an exit that writes turn only to change it.
func DekkerGuarded(m *registers.Memory, n int) Lock {
	return dekker(m, n, dekkerVariant{guarded: true})
}

// DekkerRWSafe (Buhr, Dice and Hesselink, 2016) is [DekkerGuarded], and a
// process also stops waiting for the turn when the other's flag is down.
func DekkerRWSafe(m *registers.Memory, n int) Lock {
	return dekker(m, n, dekkerVariant{guarded: true, watchesFlag: true})
}

// DekkerFenced is [Dekker] with a fence after each raising of the flag.
func DekkerFenced(m *registers.Memory, n int) Lock {
	return dekker(m, n, dekkerVariant{fenced: true})
}

type dekkerVariant struct{ guarded, watchesFlag, fenced bool }

func dekker(m *registers.Memory, n int, variant dekkerVariant) Lock {
	m.Require(n == 2, needsTwo)
	flag, turn := m.Bits("flag", 2, registers.Owned()), m.Int("turn", 0, 1)
	return Lock{
		Enter: func(p *registers.Process) {
			i, j := p.ID(), 1-p.ID()
			flag[i].Write(p, true)
			if variant.fenced {
				p.Fence()
			}
			for flag[j].Read(p) {
				p.At("clash")
				if turn.Read(p) != i {
					flag[i].Write(p, false)
					p.Await(func() bool { return turn.Read(p) == i || variant.watchesFlag && !flag[j].Read(p) })
					flag[i].Write(p, true)
					if variant.fenced {
						p.Fence()
					}
				}
			}
		},
		Exit: func(p *registers.Process) {
			i, j := p.ID(), 1-p.ID()
			if !variant.guarded || turn.Read(p) == i {
				turn.Write(p, j)
			}
			flag[i].Write(p, false)
		},
	}
}

// DoranThomas (Doran and Thomas, 1980) is [Dekker] without its outer loop: a
// process gives way at most once.
func DoranThomas(m *registers.Memory, n int) Lock {
	m.Require(n == 2, needsTwo)
	want, turn := m.Bits("want", 2, registers.Owned()), m.Int("turn", 0, 1)
	return Lock{
		Enter: func(p *registers.Process) {
			i, j := p.ID(), 1-p.ID()
			want[i].Write(p, true)
			if want[j].Read(p) {
				if turn.Read(p) == j {
					want[i].Write(p, false)
					p.Await(func() bool { return turn.Read(p) == i })
					want[i].Write(p, true)
				}
				p.Await(func() bool { return !want[j].Read(p) })
			}
		},
		Exit: func(p *registers.Process) {
			i, j := p.ID(), 1-p.ID()
			want[i].Write(p, false)
			turn.Write(p, j)
		},
	}
}
