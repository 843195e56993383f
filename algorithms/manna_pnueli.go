package algorithms

import (
	"fmt"

	"github.com/flicker-testbed/flicker/registers"
)

// MannaPnueli (Manna and Pnueli) records who came second in two signs: process
// 0 copies the other's sign, and process 1 takes the opposite. Both signs share
// one register, so that looking and choosing are one step.
func MannaPnueli(m *registers.Memory, n int) Lock {
	m.Require(n == 2, needsTwo)
	want := m.Int("want", 0, 8, registers.ReadModifyWrite(), registers.Initial(signs{}.pack()),
		registers.Format(func(packed int) string {
			both := unpackSigns(packed)
			return fmt.Sprintf("(%d, %d)", both[0], both[1])
		}))
	return Lock{
		Enter: func(p *registers.Process) {
			i, j := p.ID(), 1-p.ID()
			before := want.Update(p, func(old int) int {
				both := unpackSigns(old)
				both[i] = answerSign(i, both[j])
				return both.pack()
			})
			mine := answerSign(i, unpackSigns(before)[j])
			p.Await(func() bool { return signsAdmit(i, mine, unpackSigns(want.Read(p))[j]) })
		},
		Exit: func(p *registers.Process) {
			want.Update(p, func(old int) int {
				both := unpackSigns(old)
				both[p.ID()] = 0
				return both.pack()
			})
		},
	}
}

// MannaPnueliSplit is [MannaPnueli] with a register for each sign, so that
// looking and choosing are two steps.
func MannaPnueliSplit(m *registers.Memory, n int) Lock {
	m.Require(n == 2, needsTwo)
	want := m.Ints("want", 2, -1, 1, registers.Owned())
	return Lock{
		Enter: func(p *registers.Process) {
			i, j := p.ID(), 1-p.ID()
			mine := answerSign(i, want[j].Read(p))
			want[i].Write(p, mine)
			p.Await(func() bool { return signsAdmit(i, mine, want[j].Read(p)) })
		},
		Exit: func(p *registers.Process) { want[p.ID()].Write(p, 0) },
	}
}

// answerSign is the sign that process i takes on seeing the other's.
func answerSign(i, theirs int) int {
	if (theirs == -1) == (i == 0) {
		return -1
	}
	return 1
}

// signsAdmit holds process 0 back on equal signs, and process 1 on opposite ones.
func signsAdmit(i, mine, theirs int) bool {
	if i == 0 {
		return theirs != mine
	}
	return theirs != -mine
}

// signs holds -1, 0 or 1 for each process.
type signs [2]int

func (s signs) pack() int { return 3*(s[0]+1) + s[1] + 1 }

func unpackSigns(packed int) signs { return signs{packed/3 - 1, packed%3 - 1} }
