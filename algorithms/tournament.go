package algorithms

import (
	"math/bits"

	"github.com/flicker-testbed/flicker/registers"
)

// Tournament (Attiya and Welch, 2004) puts a two-process lock at each node of a
// binary tree. A process wins its way from a leaf to the root.
func Tournament(m *registers.Memory, n int) Lock {
	m.Require(n >= 2, needsTwoOrMore)
	// The root is node 1, and node v has the children 2v and 2v+1.
	height := bits.Len(uint(n - 1))
	seat := func(i, round int) (v, side int) {
		from := (1<<height + i) >> round
		return from / 2, from % 2
	}
	want, priority := make([][2]registers.Bit, 1<<height), make([]registers.Int, 1<<height)
	for v := 1; v < 1<<height; v++ {
		players := [2][]int{{}, {}}
		for i := range n {
			if node, side := seat(i, height-bits.Len(uint(v))); node == v {
				players[side] = append(players[side], i)
			}
		}
		if len(players[0]) == 0 {
			continue // n is no power of two, and nobody comes this way
		}
		for side := range 2 {
			want[v][side] = m.Bit(indexed(indexed("want", v), side), registers.Writers(players[side]...))
		}
		priority[v] = m.Int(indexed("priority", v), 0, 1, registers.Writers(append(players[0], players[1]...)...))
	}
	return Lock{
		Enter: func(p *registers.Process) {
			for round := range height {
				v, side := seat(p.ID(), round)
			start:
				p.At("start", round)
				want[v][side].Write(p, false)
				p.Await(func() bool { return !want[v][1-side].Read(p) || priority[v].Read(p) == side })
				want[v][side].Write(p, true)
				if priority[v].Read(p) == 1-side {
					if want[v][1-side].Read(p) {
						goto start
					}
				} else {
					p.Await(func() bool { return !want[v][1-side].Read(p) })
				}
			}
		},
		Exit: func(p *registers.Process) {
			for round := height - 1; round >= 0; round-- {
				v, side := seat(p.ID(), round)
				priority[v].Write(p, 1-side)
				want[v][side].Write(p, false)
			}
		},
	}
}
