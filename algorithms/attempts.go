package algorithms

import "github.com/flicker-testbed/flicker/registers"

// Attempt1 is the first of the four wrong turns by which Dijkstra (1965) leads
// up to [Dekker]: the processes take strict turns.
func Attempt1(m *registers.Memory, n int) Lock {
	m.Require(n == 2, needsTwo)
	turn := m.Int("turn", 0, 1)
	return Lock{
		Enter: func(p *registers.Process) {
			p.Await(func() bool { return turn.Read(p) == p.ID() })
		},
		Exit: func(p *registers.Process) { turn.Write(p, 1-p.ID()) },
	}
}

// Attempt2 (Dijkstra, 1965) looks at the other's flag, and then raises its own.
func Attempt2(m *registers.Memory, n int) Lock {
	m.Require(n == 2, needsTwo)
	want := m.Bits("want", 2, registers.Owned())
	return Lock{
		Enter: func(p *registers.Process) {
			i, j := p.ID(), 1-p.ID()
			p.Await(func() bool { return !want[j].Read(p) })
			want[i].Write(p, true)
		},
		Exit: func(p *registers.Process) { want[p.ID()].Write(p, false) },
	}
}

// Attempt3 (Dijkstra, 1965) raises its own flag, and then looks at the other's.
func Attempt3(m *registers.Memory, n int) Lock {
	m.Require(n == 2, needsTwo)
	want := m.Bits("want", 2, registers.Owned())
	return Lock{
		Enter: func(p *registers.Process) {
			i, j := p.ID(), 1-p.ID()
			want[i].Write(p, true)
			p.Await(func() bool { return !want[j].Read(p) })
		},
		Exit: func(p *registers.Process) { want[p.ID()].Write(p, false) },
	}
}

// Attempt4 (Dijkstra, 1965) lowers its flag for a moment whenever both are up.
func Attempt4(m *registers.Memory, n int) Lock {
	m.Require(n == 2, needsTwo)
	want := m.Bits("want", 2, registers.Owned())
	return Lock{
		Enter: func(p *registers.Process) {
			i, j := p.ID(), 1-p.ID()
			want[i].Write(p, true)
			for want[j].Read(p) {
				p.At("back off")
				want[i].Write(p, false)
				want[i].Write(p, true)
			}
		},
		Exit: func(p *registers.Process) { want[p.ID()].Write(p, false) },
	}
}
