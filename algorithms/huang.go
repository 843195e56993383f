package algorithms

import (
	"fmt"

	"github.com/flicker-testbed/flicker/registers"
)

// Huang1 (Huang, 1998) queues by one swap, and passes the lock backwards along
// the queue. The process that found it empty starts each batch from its exit.
func Huang1(m *registers.Memory, n int) Lock {
	m.Require(n >= 2, needsTwoOrMore)
	l := processOrNone(m, "l", n, registers.ReadModifyWrite())
	wait := m.Bits("wait", n, registers.Local(), registers.Initial(1))
	ahead := m.Private(none)
	return Lock{
		Enter: func(p *registers.Process) {
			i := p.ID()
			wait[i].Write(p, true)
			ahead.Set(p, l.Swap(p, i))
			if ahead.Get(p) != none {
				p.Await(func() bool { return !wait[i].Read(p) })
			}
		},
		Exit: func(p *registers.Process) {
			i := p.ID()
			if next := take(p, ahead); next != none {
				wait[next].Write(p, false)
				return
			}
			for {
				p.At("batch")
				next := l.Update(p, func(last int) int {
					if last == i {
						return none
					}
					return i
				})
				if next == i || next == none {
					return
				}
				wait[i].Write(p, true)
				wait[next].Write(p, false)
				p.Await(func() bool { return !wait[i].Read(p) })
			}
		},
	}
}

// Huang2 (Huang, 1998) is [Huang1], but a process directs one batch only, and
// then hands that job to the last to have joined it.
func Huang2(m *registers.Memory, n int) Lock {
	m.Require(n >= 2, needsTwoOrMore)
	l := processOrNone(m, "l", n, registers.ReadModifyWrite())
	wait := m.Bits("wait", n, registers.Local(), registers.Initial(1))
	hold := m.Bits("hold", n, registers.Local(), registers.Initial(1))
	direct := m.Bits("direct", n, registers.Local())
	ahead := m.Private(none)
	return Lock{
		Enter: func(p *registers.Process) {
			i := p.ID()
			wait[i].Write(p, true)
			direct[i].Write(p, false)
			hold[i].Write(p, true)
			ahead.Set(p, l.Swap(p, i))
			if ahead.Get(p) != none {
				p.Await(func() bool { return !wait[i].Read(p) })
			}
		},
		Exit: func(p *registers.Process) {
			i := p.ID()
			if next := take(p, ahead); next != none {
				wait[next].Write(p, false)
				if !direct[i].Read(p) {
					return
				}
				p.Await(func() bool { return !hold[i].Read(p) })
			}
			p.At("batch")
			if next := l.CompareAndSwap(p, i, none); next != i && next != none {
				wait[i].Write(p, true)
				direct[next].Write(p, true)
				wait[next].Write(p, false)
				p.Await(func() bool { return !wait[i].Read(p) })
				hold[next].Write(p, false)
			}
		},
	}
}

// Huang3 (Huang, 1998) sends the two ends of a batch along with the lock, so
// that its last member starts the next batch and no exit waits.
func Huang3(m *registers.Memory, n int) Lock {
	m.Require(n >= 2, needsTwoOrMore)
	// An address is a process and a bit that it flips each round, which tells
	// its new request from its last. A word is a pair of addresses.
	const empty = none
	addresses := 2 * n
	process := func(address int) int { return address / 2 }
	head := func(word int) int { return word / addresses }
	tail := func(word int) int { return word % addresses }
	l := m.Int("l", none, addresses-1, registers.ReadModifyWrite(), registers.Initial(none), registers.Format(showAddress))
	word := m.Ints("word", n, empty, addresses*addresses-1, registers.Local(), registers.Initial(empty),
		registers.Format(func(w int) string {
			if w == empty {
				return "empty"
			}
			return fmt.Sprintf("(%s, %s)", showAddress(head(w)), showAddress(tail(w)))
		}))
	round, ahead, batch := m.Private(0), m.Private(none), m.Private(empty)
	return Lock{
		Enter: func(p *registers.Process) {
			i := p.ID()
			word[i].Write(p, empty)
			ahead.Set(p, l.Swap(p, 2*i+round.Get(p)))
			if ahead.Get(p) != none {
				p.Await(func() bool {
					batch.Set(p, word[i].Read(p))
					return batch.Get(p) != empty
				})
			}
		},
		Exit: func(p *registers.Process) {
			me, next, w := 2*p.ID()+round.Get(p), take(p, ahead), take(p, batch)
			round.Set(p, 1-round.Get(p))
			if next != none && next != head(w) {
				word[process(next)].Write(p, w)
				return
			}
			if next != none {
				me = tail(w)
			}
			p.At("batch", me)
			if next = l.CompareAndSwap(p, me, none); next != me && next != none {
				word[process(next)].Write(p, me*addresses+next)
			}
		},
	}
}

// showAddress prints the two addresses of process 1 as 1a and 1b.
func showAddress(address int) string {
	if address == none {
		return "nil"
	}
	return fmt.Sprintf("%d%c", address/2, 'a'+address%2)
}

// take gives a private variable's value and clears it, so that states which
// differ only in a dead value are one.
func take(p *registers.Process, variable registers.Private) int {
	value := variable.Get(p)
	variable.Set(p, none)
	return value
}
