package algorithms

import "github.com/flicker-testbed/flicker/registers"

// Bakery (Lamport, 1974) takes a number above all that it sees, and waits for
// every lower one. A flag covers the time in which a number is being chosen.
func Bakery(m *registers.Memory, n int) Lock {
	return bakery(m, n, bakeryVariant{})
}

// BakeryFenced is [Bakery] with a fence after each write of the flag.
func BakeryFenced(m *registers.Memory, n int) Lock {
	return bakery(m, n, bakeryVariant{fenced: true})
}

type bakeryVariant struct{ fenced bool }

func bakery(m *registers.Memory, n int, variant bakeryVariant) Lock {
	m.Require(n >= 2, needsTwoOrMore)
	flag := m.Bits("flag", n, registers.Owned())
	number := m.Ints("number", n, 0, m.Bound(), registers.Owned(), registers.Bounded())
	return Lock{
		Enter: func(p *registers.Process) {
			i := p.ID()
			flag[i].Write(p, true)
			if variant.fenced {
				p.Fence()
			}
			mine := nextNumber(p, number)
			number[i].Write(p, mine)
			flag[i].Write(p, false)
			if variant.fenced {
				p.Fence()
			}
			p.EndDoorway()
			for j := range others(i, n) {
				p.At("wait", j, mine)
				p.Await(func() bool { return !flag[j].Read(p) })
				p.Await(func() bool {
					theirs := number[j].Read(p)
					return theirs == 0 || servedBefore(mine, i, theirs, j)
				})
			}
		},
		Exit: func(p *registers.Process) { number[p.ID()].Write(p, 0) },
	}
}

// BakeryNoFlag is [Bakery] without the flag, so nobody waits for a process that
// is still choosing.
func BakeryNoFlag(m *registers.Memory, n int) Lock {
	m.Require(n >= 2, needsTwoOrMore)
	number := m.Ints("number", n, 0, m.Bound(), registers.Owned(), registers.Bounded())
	return Lock{
		Enter: func(p *registers.Process) {
			i := p.ID()
			mine := nextNumber(p, number)
			number[i].Write(p, mine)
			p.EndDoorway()
			for j := range others(i, n) {
				p.At("wait", j, mine)
				p.Await(func() bool {
					theirs := number[j].Read(p)
					return theirs == 0 || servedBefore(mine, i, theirs, j)
				})
			}
		},
		Exit: func(p *registers.Process) { number[p.ID()].Write(p, 0) },
	}
}

// BakeryLabels (Herlihy and Shavit, 2008) is the textbook form of [Bakery]: the
// flag stays up until the exit, and labels are never cleared.
func BakeryLabels(m *registers.Memory, n int) Lock {
	m.Require(n >= 2, needsTwoOrMore)
	flag := m.Bits("flag", n, registers.Owned())
	label := m.Ints("label", n, 0, m.Bound(), registers.Owned(), registers.Bounded())
	return Lock{
		Enter: func(p *registers.Process) {
			i, highest := p.ID(), 0
			flag[i].Write(p, true)
			for k := range n {
				highest = max(highest, label[k].Read(p))
				p.At("highest", k, highest)
			}
			mine := highest + 1
			label[i].Write(p, mine)
			for k := range others(i, n) {
				p.At("wait", k, mine)
				p.Await(func() bool { return !flag[k].Read(p) || servedBefore(mine, i, label[k].Read(p), k) })
			}
		},
		Exit: func(p *registers.Process) { flag[p.ID()].Write(p, false) },
	}
}

// nextNumber is one more than the highest number of any other process.
func nextNumber(p *registers.Process, number []registers.Int) int {
	highest := 0
	for j := range others(p.ID(), len(number)) {
		highest = max(highest, number[j].Read(p))
		p.At("highest", j, highest)
	}
	return highest + 1
}

// servedBefore orders tickets by number, and equal ones by process.
func servedBefore(mine, i, theirs, j int) bool {
	return mine < theirs || mine == theirs && i < j
}
