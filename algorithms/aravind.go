package algorithms

import "github.com/flicker-testbed/flicker/registers"

// Aravind (2010) admits the contender whose last visit is the oldest, and
// starts the dates afresh before they outgrow their range.
func Aravind(m *registers.Memory, n int) Lock {
	return aravind(m, n, aravindVariant{})
}

// AravindStaged is [Aravind], but a process also waits for a rival to lower its
// stage before it raises its own.
func AravindStaged(m *registers.Memory, n int) Lock {
	return aravind(m, n, aravindVariant{staged: true})
}

type aravindVariant struct{ staged bool }

func aravind(m *registers.Memory, n int, variant aravindVariant) Lock {
	m.Require(n >= 2, needsTwoOrMore)
	flag, stage := m.Bits("flag", n, registers.Owned()), m.Bits("stage", n, registers.Owned())
	lastDate := 2*n - 1
	date := m.Ints("date", n, 0, lastDate, registers.InitialEach(func(i int) int { return i }))
	return Lock{
		Enter: func(p *registers.Process) {
			i := p.ID()
			flag[i].Write(p, true)
			for {
				stage[i].Write(p, false)
				for j := range others(i, n) {
					p.At("wait", j)
					p.Await(func() bool {
						return !flag[j].Read(p) ||
							date[i].Read(p) < date[j].Read(p) && (!variant.staged || !stage[j].Read(p))
					})
				}
				p.At("oldest")
				stage[i].Write(p, true)
				if !exists(n, func(j int) bool { return j != i && stage[j].Read(p) }) {
					return
				}
			}
		},
		Exit: func(p *registers.Process) {
			i, latest := p.ID(), 0
			for j := range n {
				latest = max(latest, date[j].Read(p))
				p.At("latest", j, latest)
			}
			date[i].Write(p, latest+1)
			p.At("dated")
			if date[i].Read(p) >= lastDate {
				for j := range n {
					date[j].Write(p, j)
				}
			}
			stage[i].Write(p, false)
			flag[i].Write(p, false)
		},
	}
}
