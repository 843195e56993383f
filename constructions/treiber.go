package constructions

import (
	"strconv"

	"github.com/flicker-testbed/flicker/registers"
)

// TreiberStack (Treiber, 1986) is a linked list whose top moves by
// compare-and-swap. Its operations are push 1, push 2 and pop; see [StackModel].
func TreiberStack(m *registers.Memory, n, ops int) []Operation {
	return treiber(m, n, ops, treiberVariant{})
}

// TreiberStackReuse is [TreiberStack], but a push takes the oldest node that its
// process has popped, if there is one. So top can change and change back.
func TreiberStackReuse(m *registers.Memory, n, ops int) []Operation {
	return treiber(m, n, ops, treiberVariant{reuses: true})
}

type treiberVariant struct{ reuses bool }

func treiber(m *registers.Memory, n, ops int, variant treiberVariant) []Operation {
	m.Require(n >= 1 && ops >= 1, "a stack needs at least 1 process and 1 operation")
	link := func(name string, option registers.Option) registers.Int {
		return m.Int(name, noNode, n*ops-1, option, registers.Initial(noNode), registers.Format(showNode))
	}
	top := link("top", registers.ReadModifyWrite())
	var next, value []registers.Int
	for node := range n * ops {
		writers := registers.Writers(node / ops)
		if variant.reuses {
			writers = registers.Writers() // a node belongs to whoever popped it
		}
		next = append(next, link(indexed("next", node), writers))
		value = append(value, m.Int(indexed("value", node), 1, 2, writers))
	}
	pool := declarePool(m, ops)
	push := func(v int) Operation {
		return Operation{Call{pushName, v}, func(p *registers.Process) int {
			node := pool.take(p)
			value[node].Write(p, v)
			p.Await(func() bool {
				t := top.Read(p)
				next[node].Write(p, t)
				return top.CompareAndSwap(p, t, node) == t
			})
			return 0
		}}
	}
	pop := Operation{Call{Name: popName}, func(p *registers.Process) int {
		var t int
		p.Await(func() bool {
			t = top.Read(p)
			return t == noNode || top.CompareAndSwap(p, t, next[t].Read(p)) == t
		})
		if t == noNode {
			return EmptyStack
		}
		p.At("popped", t)
		if variant.reuses {
			pool.give(p, t)
		}
		return value[t].Read(p)
	}}
	return []Operation{push(1), push(2), pop}
}

const noNode = -1

func showNode(node int) string {
	if node == noNode {
		return "nil"
	}
	return strconv.Itoa(node)
}

// nodePool gives each process a fresh node for each of its operations, and a
// queue for the nodes that it has popped.
type nodePool struct {
	used  registers.Private
	freed []registers.Private // the oldest first, then noNode
}

func (n nodePool) take(p *registers.Process) int {
	node := noNode
	for k := len(n.freed) - 1; k >= 0; k-- { // everyone moves up, and the oldest drops out
		behind := node
		node = n.freed[k].Get(p)
		n.freed[k].Set(p, behind)
	}
	if node == noNode {
		node = p.ID()*len(n.freed) + n.used.Get(p)
		n.used.Set(p, n.used.Get(p)+1)
	}
	return node
}

func (n nodePool) give(p *registers.Process, node int) {
	for _, place := range n.freed {
		if place.Get(p) == noNode {
			place.Set(p, node)
			return
		}
	}
}

func declarePool(m *registers.Memory, ops int) nodePool {
	pool := nodePool{used: m.Private(0)}
	for range ops {
		pool.freed = append(pool.freed, m.Private(noNode))
	}
	return pool
}
