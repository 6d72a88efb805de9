package main

func inputCases() []studyCase { return nil }
