#!/usr/bin/env node
import { commandLineArguments } from './arguments.js';
import { runProgram } from './program.js';

// A reader that has left, as `head` does, is no reason to stop writing files. Any other lost output is a failure.
process.stdout.on('error', (error: NodeJS.ErrnoException) => {
  if (error.code === 'EPIPE') return;
  process.stderr.write(`error: cannot write to standard output: ${error.message}\n`);
  process.exitCode = 1;
});
process.stderr.on('error', () => {});

// If the event loop ran dry first, Node would exit as if all were well.
let hasEnded = false;
process.on('exit', () => {
  if (!hasEnded) process.exitCode ||= 1;
});

runProgram(commandLineArguments()).then(() => (hasEnded = true));
