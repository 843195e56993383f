package algorithms

import "github.com/flicker-testbed/flicker/registers"

// Szymanski (1988) gathers contenders in a waiting room, shuts its door, and
// serves them in order of number before the door opens again.
func Szymanski(m *registers.Memory, n int) Lock {
	m.Require(n >= 2, needsTwoOrMore)
	flag := m.Ints("flag", n, 0, 4, registers.Owned())
	someoneAt := func(p *registers.Process, stage int) bool {
		return exists(n, func(j int) bool {
			p.At("scan", stage, j) // each stage is looked for in one place only
			return flag[j].Read(p) == stage
		})
	}
	return Lock{
		Enter: func(p *registers.Process) {
			i := p.ID()
			flag[i].Write(p, 1)
			for j := range n {
				p.At("door", j)
				p.Await(func() bool { return flag[j].Read(p) < 3 })
			}
			flag[i].Write(p, 3)
			if someoneAt(p, 1) {
				p.At("room")
				flag[i].Write(p, 2)
				p.Await(func() bool { return someoneAt(p, 4) })
			}
			flag[i].Write(p, 4)
			for j := range i {
				p.At("lower", j)
				p.Await(func() bool { return flag[j].Read(p) < 2 })
			}
		},
		Exit: func(p *registers.Process) {
			i := p.ID()
			for j := i + 1; j < n; j++ {
				p.At("higher", j)
				p.Await(func() bool {
					stage := flag[j].Read(p)
					return stage < 2 || stage > 3
				})
			}
			flag[i].Write(p, 0)
		},
	}
}

// SzymanskiBits (Szymanski, 1988) spells each flag of [Szymanski] in three bits.
func SzymanskiBits(m *registers.Memory, n int) Lock {
	return szymanskiBits(m, n, func(p *registers.Process, intent, doorIn, doorOut registers.Bit) {
		intent.Write(p, false)
		doorIn.Write(p, false)
		doorOut.Write(p, false)
	})
}

// SzymanskiBitsExit is [SzymanskiBits] with an exit that clears door_out first.
func SzymanskiBitsExit(m *registers.Memory, n int) Lock {
	return szymanskiBits(m, n, func(p *registers.Process, intent, doorIn, doorOut registers.Bit) {
		doorOut.Write(p, false)
		intent.Write(p, false)
		doorIn.Write(p, false)
	})
}

func szymanskiBits(m *registers.Memory, n int, leave func(p *registers.Process, intent, doorIn, doorOut registers.Bit)) Lock {
	m.Require(n >= 2, needsTwoOrMore)
	intent := m.Bits("intent", n, registers.Owned())
	doorIn, doorOut := m.Bits("door_in", n, registers.Owned()), m.Bits("door_out", n, registers.Owned())
	return Lock{
		Enter: func(p *registers.Process) {
			i := p.ID()
			intent[i].Write(p, true)
			for j := range n {
				p.At("door", j)
				p.Await(func() bool { return !intent[j].Read(p) || !doorIn[j].Read(p) })
			}
			doorIn[i].Write(p, true)
			outside := func(j int) bool {
				p.At("scan", j)
				return intent[j].Read(p) && !doorIn[j].Read(p)
			}
			if exists(n, outside) {
				p.At("room")
				intent[i].Write(p, false)
				p.Await(func() bool { return exists(n, func(j int) bool { return doorOut[j].Read(p) }) })
				intent[i].Write(p, true)
			}
			p.At("shut")
			doorOut[i].Write(p, true)
			for j := range i {
				p.Await(func() bool { return !doorIn[j].Read(p) })
			}
		},
		Exit: func(p *registers.Process) {
			i := p.ID()
			for j := i + 1; j < n; j++ {
				p.At("higher", j)
				p.Await(func() bool { return !doorIn[j].Read(p) || doorOut[j].Read(p) })
			}
			leave(p, intent[i], doorIn[i], doorOut[i])
		},
	}
}

// Szymanski3Bit (Szymanski, 1990) runs the waiting room on three bits: a for
// arriving, w for waiting and s for shutting the door.
func Szymanski3Bit(m *registers.Memory, n int) Lock {
	return szymanski3Bit(m, n, func(p *registers.Process, w, s registers.Bit) bool {
		return !w.Read(p) && s.Read(p)
	})
}

// Szymanski3BitSwapped is [Szymanski3Bit], but reads s before w when it looks
// for a process that has shut the door.
func Szymanski3BitSwapped(m *registers.Memory, n int) Lock {
	return szymanski3Bit(m, n, func(p *registers.Process, w, s registers.Bit) bool {
		return s.Read(p) && !w.Read(p)
	})
}

func szymanski3Bit(m *registers.Memory, n int, hasShut func(p *registers.Process, w, s registers.Bit) bool) Lock {
	m.Require(n >= 2, needsTwoOrMore)
	a, w, s := m.Bits("a", n, registers.Owned()), m.Bits("w", n, registers.Owned()), m.Bits("s", n, registers.Owned())
	return Lock{
		Enter: func(p *registers.Process) {
			i := p.ID()
			a[i].Write(p, true)
			for j := range n {
				p.Await(func() bool { return !s[j].Read(p) })
			}
			w[i].Write(p, true)
			a[i].Write(p, false)
			arriving := func(j int) bool { return a[j].Read(p) }
			for !s[i].Read(p) {
				p.At("room")
				if !exists(n, arriving) {
					s[i].Write(p, true)
					if !exists(n, arriving) {
						w[i].Write(p, false)
						for j := range n {
							p.Await(func() bool { return !w[j].Read(p) })
						}
						continue
					}
					s[i].Write(p, false)
				}
				j := 0
				for ; j < n; j++ {
					p.At("scan", j)
					if hasShut(p, w[j], s[j]) {
						break
					}
				}
				if j != i && j < n {
					s[i].Write(p, true)
					w[i].Write(p, false)
				}
			}
			p.At("shut")
			for j := range i {
				p.Await(func() bool { return !s[j].Read(p) })
			}
		},
		Exit: func(p *registers.Process) { s[p.ID()].Write(p, false) },
	}
}
