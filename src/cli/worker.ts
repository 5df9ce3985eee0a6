// The command's bundle of the worker threads starts here.
import '../pipeline/threads/worker.js';
