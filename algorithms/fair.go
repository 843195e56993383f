package algorithms

import "github.com/flicker-testbed/flicker/registers"

// Fair puts a turnstile before a lock: one process at a time is favoured, and
// while it waits no newcomer gets past. It declares the registers waiting and
// next, so inner must have none of those names.
func Fair(inner Algorithm) Algorithm {
	return func(m *registers.Memory, n int) Lock {
		lock := inner(m, n)
		waiting, next := m.Bits("waiting", n, registers.Owned()), m.Int("next", 0, n-1)
		return Lock{
			Enter: func(p *registers.Process) {
				i := p.ID()
				waiting[i].Write(p, true)
				p.Await(func() bool {
					t := next.Read(p)
					return t == i || !waiting[t].Read(p)
				})
				p.At("past the turnstile")
				lock.Enter(p)
			},
			Exit: func(p *registers.Process) {
				waiting[p.ID()].Write(p, false)
				if t := next.Read(p); !waiting[t].Read(p) {
					next.Write(p, (t+1)%n)
				}
				lock.Exit(p)
			},
		}
	}
}

// DekkerRWSafeFair is [DekkerRWSafe] behind the turnstile of [Fair].
func DekkerRWSafeFair(m *registers.Memory, n int) Lock {
	return Fair(DekkerRWSafe)(m, n)
}

// Lamport1BitFair is [Lamport1Bit] behind the turnstile of [Fair].
func Lamport1BitFair(m *registers.Memory, n int) Lock {
	return Fair(Lamport1Bit)(m, n)
}
