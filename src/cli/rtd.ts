#!/usr/bin/env node
// The `rtd` program.
import { startCommand } from "./bundle.js";

startCommand();
