#!/usr/bin/env node
// The `rtd` program.
import { loadCommand } from "./bundle.js";

loadCommand().run();
