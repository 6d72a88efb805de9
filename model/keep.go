package model

import (
	"fmt"
	"maps"
	"reflect"
	"runtime"
)

// Keep returns this worker's value of type T, calling create for it in the
// worker's first run. It lets a model reuse buffers. Nothing in the value may
// carry over into a later run's outputs. If it has a Close() method, that is
// called when the worker ends.
//
// Every call with the same T gets the same value. For two values of one type, or
// one that depends on the model's parameters, use [KeepFor].
//
// The run sees a [Kernel] that is kept so, but the model must reset it. [Sim] does both.
func Keep[T any](r *Run, create func() *T) *T {
	if r.runner.audit != nil {
		auditKeep(r.runner.audit, create)
	}
	v := keep(&r.runner.kept, create)
	if kernel, ok := any(v).(Kernel); ok && v != nil {
		r.watch(kernel)
	}
	return v
}

func keep[T any](k *kept, create func() *T) *T {
	for _, kept := range k.byType {
		if v, ok := kept.(*T); ok {
			return v
		}
	}
	v := create()
	k.byType = append(k.byType, v)
	return v
}

// KeepFor is like [Keep], with a separate value for each key. With a key that
// identifies the model, such as a pointer made in its Spec method, one Run
// function can call those of several models of one kind. A value that a whole
// run does not ask for may be closed, and is then created again when needed.
func KeepFor[K comparable, T any](r *Run, key K, create func() *T) *T {
	k := &r.runner.kept
	if e := k.latest; e != nil {
		v, sameType := e.value.(*T)
		if latest, ok := e.key.(K); ok && sameType && latest == key {
			e.run = r.runner.runs
			return v
		}
	}
	e := k.byKey[keyAndType{key, (*T)(nil)}]
	if e == nil {
		e = &keyedValue{key: key, value: create()}
		k.add(keyAndType{e.key, (*T)(nil)}, e, r.runner.runs)
	}
	e.run, k.latest = r.runner.runs, e
	return e.value.(*T)
}

// kept holds a worker's values, each of its own type.
type kept struct {
	byType  []any
	byKey   map[keyAndType]*keyedValue
	latest  *keyedValue // saves most look-ups
	sweepAt int         // the size of byKey at which to drop unused values
}

type keyAndType struct{ key, nilOfType any }

type keyedValue struct {
	key, value any
	run        int64 // the count of runs when it was last asked for
}

// add drops unused values now and then, since a model may make a new key in each run.
func (k *kept) add(key keyAndType, e *keyedValue, run int64) {
	if k.byKey == nil {
		k.byKey = map[keyAndType]*keyedValue{}
	}
	if len(k.byKey) >= k.sweepAt {
		maps.DeleteFunc(k.byKey, func(_ keyAndType, old *keyedValue) bool {
			unused := old.run < run-1
			if unused {
				closeValue(old.value)
			}
			return unused
		})
		k.sweepAt = 2*len(k.byKey) + 32
	}
	k.byKey[key] = e
}

func (k *kept) close() {
	for _, v := range k.byType {
		closeValue(v)
	}
	for _, e := range k.byKey {
		closeValue(e.value)
	}
	*k = kept{}
}

func closeValue(v any) {
	if c, ok := v.(interface{ Close() }); ok {
		c.Close()
	}
}

// keepAudit has, for each line that has called Keep in this run, what its first call would create.
type keepAudit map[keepCall]*keepSample

type keepCall struct {
	line      string
	nilOfType any
}

type keepSample struct {
	value     any
	callsLeft int // to compare with it
}

// auditKeep fails the run if one line asks for two different values and would get
// only the first. Separate lines may mean to share a value, so they are not compared.
func auditKeep[T any](audit keepAudit, create func() *T) {
	_, file, line, _ := runtime.Caller(2)
	call := keepCall{fmt.Sprintf("%s:%d", file, line), (*T)(nil)}
	first := audit[call]
	if create == nil || first != nil && first.callsLeft == 0 {
		return
	}
	v, ok := sampleOf(create)
	if first == nil {
		audit[call] = &keepSample{value: v}
		if again, _ := sampleOf(create); ok && reflect.DeepEqual(v, again) { // not so if it holds a function
			audit[call].callsLeft = 16
		}
		return
	}
	if first.callsLeft--; ok && !reflect.DeepEqual(first.value, v) {
		panic(misusef("model.Keep at %s is asked for two different values of type %T in one run, and gives the first for both; use model.KeepFor with a key for each",
			call.line, v))
	}
}

// sampleOf returns false if create panics, as one may that expects the value to exist.
func sampleOf[T any](create func() *T) (v *T, ok bool) {
	defer func() { _ = recover() }()
	v = create()
	closeValue(v)
	return v, true
}
