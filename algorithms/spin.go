package algorithms

import "github.com/flicker-testbed/flicker/registers"

// TestAndSet sets a bit and learns its old value in one step, until that was 0.
func TestAndSet(m *registers.Memory, n int) Lock {
	m.Require(n >= 2, needsTwoOrMore)
	common := m.Bit("common", registers.ReadModifyWrite())
	return Lock{
		Enter: func(p *registers.Process) {
			p.Await(func() bool { return !common.Swap(p, true) })
		},
		Exit: func(p *registers.Process) { common.Write(p, false) },
	}
}

// Exchange swaps for the one token in the system, and swaps it back to leave.
func Exchange(m *registers.Memory, n int) Lock {
	m.Require(n >= 2, needsTwoOrMore)
	common := m.Bit("common", registers.ReadModifyWrite(), registers.Initial(1))
	return Lock{
		Enter: func(p *registers.Process) {
			p.Await(func() bool { return common.Swap(p, false) })
		},
		Exit: func(p *registers.Process) { common.Swap(p, true) },
	}
}
