// Package alltest has the tests that apply to several built-in models.
package alltest
