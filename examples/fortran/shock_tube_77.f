C     Water at 1000 bar bursts into air, from FORTRAN 77. The variables
C     are interleaved and have a ghost cell at each end, as in many old
C     codes. Run it beside shock_tube.toml.
      PROGRAM TUBE
      INTEGER*8 H, IERR, NVAR, LENGTH, FIRST(3), STRIDE(3)
      INTEGER I
      REAL*8 Q(3, 0:201), DT
      CHARACTER*8 NAMES(3)
      CHARACTER*200 MESG
      DATA NAMES /'alpha1', 'p', 'T'/, NVAR /3/, LENGTH /606/
      DATA FIRST /4, 5, 6/, STRIDE /3, 0, 0/, DT /2.4D-4/

      DO 10 I = 1, 200
        Q(1, I) = 0
        Q(2, I) = 100000
        Q(3, I) = 300
        IF (I .LE. 140) Q(1, I) = 1
        IF (I .LE. 140) Q(2, I) = 100000000
   10 CONTINUE

      CALL RSXOPN('shock_tube.toml', H, IERR)
      IF (IERR .EQ. 0)
     &  CALL RSXSET(H, NVAR, NAMES, Q, LENGTH, FIRST, STRIDE, IERR)
      IF (IERR .EQ. 0) CALL RSXSTP(H, DT, IERR)
      IF (IERR .EQ. 0)
     &  CALL RSXGET(H, 'v_x', Q, LENGTH, FIRST(1), STRIDE, IERR)
      IF (IERR .NE. 0) THEN
        CALL RSXERR(MESG)
        PRINT *, MESG
        STOP 1
      END IF
      PRINT '(A, F17.14, A)', 'The water moves at ', Q(1, 121), ' m/s'
      CALL RSXDEL(H)
      END
