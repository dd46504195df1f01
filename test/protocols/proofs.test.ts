// The proofs of the smallest protocols.
import { describeProofs, QUICK } from "./proofs.js";

describeProofs(QUICK);
