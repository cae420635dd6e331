"""PROBS, from "Playing Board Games with the Predict Results of Beam Search Algorithm".

Two nets learn together. V estimates a state's value from the results of self-play. Q estimates each
action's value, by predicting what a beam search finds when V values its leaves.
"""
