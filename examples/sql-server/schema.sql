CREATE SCHEMA cellar
GO
CREATE TABLE cellar.Beer (
  Id int IDENTITY PRIMARY KEY,
  Name nvarchar(50) NOT NULL UNIQUE,
  Style varchar(20) NOT NULL,
  Price money NOT NULL,
  Stock int NOT NULL DEFAULT 0
)
CREATE TYPE cellar.BeerList AS TABLE (
  Position int IDENTITY,
  Name nvarchar(50) NOT NULL,
  Style varchar(20) NOT NULL DEFAULT 'lager',
  Price money NOT NULL
)
GO
CREATE PROCEDURE cellar.InsertBeers @Beers cellar.BeerList READONLY AS
BEGIN
  SET NOCOUNT ON
  INSERT cellar.Beer (Name, Style, Price) SELECT Name, Style, Price FROM @Beers
  -- Rows are merged by position, so they must come back in the order of the list.
  SELECT b.Id, b.Style FROM @Beers AS l JOIN cellar.Beer AS b ON b.Name = l.Name ORDER BY l.Position
END
GO
CREATE PROCEDURE cellar.FindBeers @Style varchar(20) = NULL, @Total int OUTPUT AS
BEGIN
  SELECT Id, Name, Style, Price FROM cellar.Beer WHERE @Style IS NULL OR Style = @Style ORDER BY Name
  SELECT @Total = COUNT(*) FROM cellar.Beer
END
GO
CREATE PROCEDURE cellar.Restock @Id int, @Bottles int = 24 AS
BEGIN
  UPDATE cellar.Beer SET Stock = Stock + @Bottles WHERE Id = @Id
  IF @@ROWCOUNT = 0 RETURN 1
  RETURN 0
END
GO
CREATE FUNCTION cellar.StockValue() RETURNS money AS
BEGIN
  RETURN (SELECT SUM(Price * Stock) FROM cellar.Beer)
END
