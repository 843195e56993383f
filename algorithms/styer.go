package algorithms

import "github.com/flicker-testbed/flicker/registers"

// Styer puts a fast path before an ordinary lock, whose winner blocks that path
// and waits for it to empty. It follows a second-hand account of Styer (1992)
// with a tree of one level, and may differ from the paper.
func Styer(m *registers.Memory, n int) Lock {
	return styer(m, n, styerVariant{})
}

// StyerRepaired is [Styer], but the slow path sets lock itself and scans again.
func StyerRepaired(m *registers.Memory, n int) Lock {
	return styer(m, n, styerVariant{rescans: true})
}

type styerVariant struct{ rescans bool }

func styer(m *registers.Memory, n int, variant styerVariant) Lock {
	m.Require(n >= 2, needsTwoOrMore)
	const out, fast, slow = 0, 1, 2
	w := m.Ints("w", n, out, slow, registers.Owned(),
		registers.Format(func(path int) string { return [...]string{"out", "fast", "slow"}[path] }))
	turn, lock, block := m.Int("turn", 0, n-1), m.Bit("lock"), m.Bit("block")
	v := m.Bit("v", registers.ReadModifyWrite())
	taken := m.Private(out)
	scan := func(p *registers.Process, label string) {
		for j := range n {
			p.At(label, j)
			p.Await(func() bool { return w[j].Read(p) != fast })
		}
	}
	return Lock{
		Enter: func(p *registers.Process) {
			i := p.ID()
			w[i].Write(p, fast)
			turn.Write(p, i)
			if !lock.Read(p) {
				lock.Write(p, true)
				if turn.Read(p) == i && !block.Read(p) {
					taken.Set(p, fast)
					return
				}
			}
			taken.Set(p, slow)
			w[i].Write(p, slow)
			p.Await(func() bool { return !v.Swap(p, true) })
			block.Write(p, true)
			scan(p, "scan")
			if variant.rescans {
				lock.Write(p, true)
				scan(p, "rescan")
			}
		},
		Exit: func(p *registers.Process) {
			i := p.ID()
			lock.Write(p, false)
			if taken.Get(p) == fast {
				w[i].Write(p, out)
			} else {
				block.Write(p, false)
				w[i].Write(p, out)
				v.Write(p, false)
			}
			taken.Set(p, out)
		},
	}
}
