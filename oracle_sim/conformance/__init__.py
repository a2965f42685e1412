"""The conformance kit: does an algorithm or a family do what it declares?"""
