// The program for the VM: `weft simulate`, VS Code and `devs devtools` all run this one.
// For a real board, `weft flash` writes an entry like it around `RealBoard` and the board's file.
import { SimulatedBoard } from './boards/simulated.js';
import { SensorNode } from './node.js';

const board = new SimulatedBoard();
await board.connect();
await new SensorNode(board).run();
